#pragma once

#include <Eigen/Core>

#include "io/point_table.h"

namespace pcl::concave::io {

/// If the points are Gaussian splats, takes their shapes and their view-dependent colours along with a linear
/// map.
///
/// `rot_0` to `rot_3` are a quaternion, w first, and `scale_*` the logarithms of the half axes. `f_rest_*`
/// are the real spherical harmonics from degree one up: all of red's, then green's, then blue's.
void move_splats(PointTable& table, const Eigen::Matrix3d& linear);

}  // namespace pcl::concave::io
