find_package(benchmark REQUIRED)

add_executable(solver_benchmark solver_benchmark.cpp)
target_link_libraries(solver_benchmark PRIVATE pcl_concave_objects pcl_concave_gpu pcl_concave_generator benchmark::benchmark)

add_executable(search_benchmark search_benchmark.cpp)
target_link_libraries(search_benchmark PRIVATE pcl_concave_objects pcl_concave_gpu pcl_concave_generator)

add_executable(map_benchmark map_benchmark.cpp ../support/city.cpp ../support/scenes.cpp)
target_include_directories(map_benchmark PRIVATE ..)
target_link_libraries(map_benchmark PRIVATE pcl_concave_objects pcl_concave_gpu pcl_concave_generator)

add_executable(route_benchmark route_benchmark.cpp ../support/city.cpp ../support/scenes.cpp)
target_include_directories(route_benchmark PRIVATE ..)
target_link_libraries(route_benchmark PRIVATE pcl_concave_objects pcl_concave_gpu pcl_concave_generator)

add_executable(join_benchmark join_benchmark.cpp)
target_link_libraries(join_benchmark PRIVATE pcl_concave::core pcl_concave_generator)

add_executable(survey_benchmark survey_benchmark.cpp)
target_link_libraries(survey_benchmark PRIVATE pcl_concave::core pcl_concave_generator)

if(TARGET pcl_concave::pcl)
  add_executable(icp_benchmark EXCLUDE_FROM_ALL icp_benchmark.cpp)
  target_link_libraries(icp_benchmark PRIVATE pcl_concave::pcl_concave pcl_concave_generator benchmark::benchmark)
  target_compile_options(icp_benchmark PRIVATE ${PCL_CONCAVE_ICP_FLAGS})
endif()
