# Where PCL is found, defines pcl_concave::pcl: the parts of PCL that the class needs, without VTK's libraries.
# The function keeps PCL's variables from replacing those of the caller's own find_package(PCL).
function(pcl_concave_find_pcl)
  find_package(PCL 1.12 QUIET COMPONENTS common kdtree search sample_consensus registration)
  # PCL leaves its list of libraries unset if it lacks a component or a dependency.
  if(NOT PCL_FOUND OR NOT PCL_LIBRARIES)
    message(STATUS "pcl_concave: PCL 1.12 or newer was not found, so there is pcl_concave::core but no PCL class")
    return()
  endif()
  add_library(pcl_concave::pcl INTERFACE IMPORTED GLOBAL)
  target_include_directories(pcl_concave::pcl INTERFACE ${PCL_INCLUDE_DIRS})
  target_compile_options(pcl_concave::pcl INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${PCL_COMPILE_OPTIONS}>")
  foreach(component COMMON KDTREE SEARCH SAMPLE_CONSENSUS REGISTRATION)
    target_link_libraries(pcl_concave::pcl INTERFACE ${PCL_${component}_LIBRARY})
  endforeach()
  # Newer versions of PCL leave their dependencies out of the list of include folders.
  foreach(headers Eigen3::Eigen Boost::boost)
    if(TARGET ${headers})
      target_link_libraries(pcl_concave::pcl INTERFACE ${headers})
    endif()
  endforeach()
  # A custom point type instantiates FLANN's templates in the caller's code, and those call LZ4.
  find_library(PCL_CONCAVE_LZ4 lz4)
  target_link_libraries(pcl_concave::pcl INTERFACE ${FLANN_LIBRARIES} $<$<BOOL:${PCL_CONCAVE_LZ4}>:${PCL_CONCAVE_LZ4}>)
endfunction()

if(NOT TARGET pcl_concave::pcl)
  pcl_concave_find_pcl()
endif()
