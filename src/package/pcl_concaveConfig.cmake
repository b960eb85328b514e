# Provides pcl_concave::core, and pcl_concave::pcl_concave (the PCL class) where PCL is found.
include("${CMAKE_CURRENT_LIST_DIR}/pcl_concaveTargets.cmake")
set(pcl_concave_TARGETS pcl_concave::core) # What ament_target_dependencies() links, in ROS 2.
enable_language(C) # VTK's package files, which PCL's load, need it.
include("${CMAKE_CURRENT_LIST_DIR}/find_pcl.cmake")
if(TARGET pcl_concave::pcl)
  include("${CMAKE_CURRENT_LIST_DIR}/pcl_concaveClass.cmake")
  set(pcl_concave_TARGETS pcl_concave::pcl_concave)
endif()
