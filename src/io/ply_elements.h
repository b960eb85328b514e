#pragma once

#include <Eigen/Geometry>

#include "io/point_table.h"

namespace pcl::concave::io {

inline bool is_long_integer(const ScalarType& type) {
  return type.kind != 'F' && type.size == 8;
}

/// Some programs write 64-bit indices, though PLY has no such type. They become ints, or else doubles.
void narrow_long_integers(PlyElement& element);

// The `camera` element that PCL and MeshLab write has the sensor's position, and then its axes.

/// Makes its position the table's viewpoint.
void read_camera(PointTable& table);
void move_camera(PointTable& table, const Eigen::Affine3d& pose);
/// Adds one with the position of the viewpoint, if the table has that and no camera.
void add_camera(PointTable& table);

}  // namespace pcl::concave::io
