add_library(pcl_concave_generator STATIC bending.cpp floor_plan.cpp generator.cpp living_room.cpp meshes.cpp
  street_survey.cpp surveys.cpp)
set_target_properties(pcl_concave_generator PROPERTIES UNITY_BUILD ON)
target_include_directories(pcl_concave_generator PUBLIC . ../src ../include)
find_package(Eigen3 REQUIRED NO_MODULE)
target_link_libraries(pcl_concave_generator PUBLIC Eigen3::Eigen)
target_compile_options(pcl_concave_generator PRIVATE $<$<CONFIG:Release>:-O1>) # It is quick enough.

add_executable(shapes_2d shapes_2d.cpp)
target_link_libraries(shapes_2d PRIVATE pcl_concave::core pcl_concave_generator)

add_executable(join_scans join_scans.cpp)
target_link_libraries(join_scans PRIVATE pcl_concave::core pcl_concave_generator)

add_executable(write_samples write_samples.cpp)
target_link_libraries(write_samples PRIVATE pcl_concave_generator)
target_compile_options(write_samples PRIVATE $<$<CONFIG:Release>:-Og>)

# For paper/run.
add_executable(trace_search paper/trace_search.cpp)
target_link_libraries(trace_search PRIVATE pcl_concave_objects pcl_concave_gpu pcl_concave_program)

if(NOT TARGET pcl_concave::pcl)
  return()
endif()

add_executable(replace_icp replace_icp.cpp)
target_compile_options(replace_icp PRIVATE -O1) # PCL takes twice as long to compile with more.
target_link_libraries(replace_icp PRIVATE pcl_concave::pcl_concave pcl_concave_generator)

add_executable(run_icp EXCLUDE_FROM_ALL paper/run_icp.cpp)
target_link_libraries(run_icp PRIVATE pcl_concave::pcl pcl_concave_io)

foreach(program replace_icp run_icp)
  target_compile_options(${program} PRIVATE ${PCL_CONCAVE_ICP_FLAGS})
endforeach()
