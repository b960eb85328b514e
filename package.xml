<?xml version="1.0"?>
<package format="3">
  <name>pcl_concave</name>
  <version>1.3.0</version>
  <description>Registration of partially overlapping point clouds with no initial guess</description>
  <maintainer email="nobody@example.invalid">The pcl_concave contributors</maintainer>
  <license>BSD-3-Clause</license>

  <buildtool_depend>cmake</buildtool_depend>
  <!-- Highway, nanoflann and liblzf are needed too: see docs/building.md. -->
  <build_depend>eigen</build_depend>
  <build_depend>nlohmann-json-dev</build_depend>
  <depend>libboost-program-options-dev</depend>
  <depend>libpcl-all-dev</depend>

  <export>
    <build_type>cmake</build_type>
  </export>
</package>
