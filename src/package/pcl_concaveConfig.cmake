# Provides pcl_concave::pcl_concave (the PCL class) and pcl_concave::core (the part without PCL).
enable_language(C) # VTK's package files, which PCL's load, need it.
include("${CMAKE_CURRENT_LIST_DIR}/find_pcl.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/pcl_concaveTargets.cmake")
