#pragma once

#include <pcl/concave/result.h>

#include <Eigen/Geometry>

#include "io/point_table.h"

namespace pcl::concave::io {

/// Moves the points and whatever else has a place or a direction. Coordinates become doubles where floats
/// would blur them. A deformation comes first, and is followed by the points and their normals only.
PointTable moved(PointTable table, const Transform& transform,
                 const std::optional<Deformation>& deformation = std::nullopt, int threads = 0);

/// Moves a position and a quaternion, as a table holds them.
void move_viewpoint(std::array<double, 7>& viewpoint, const Eigen::Affine3d& pose);

}  // namespace pcl::concave::io
