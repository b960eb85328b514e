add_library(pcl_concave_gpu STATIC absent.cpp)
target_include_directories(pcl_concave_gpu PRIVATE . ../src ../include)
set_target_properties(pcl_concave_gpu PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
