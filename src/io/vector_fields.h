#pragma once

#include <Eigen/Geometry>

#include "io/point_table.h"

namespace pcl::concave::io {

inline Eigen::Affine3d as_pose(const Transform& transform) {
  return Eigen::Affine3d(Eigen::Matrix4d(Eigen::Matrix4d(transform.data()).transpose()));
}

/// Replaces each finite vector in the three fields by what `change` makes of it.
template <class Change>
void change_vectors(PointTable& table, const Triple& fields, const Change& change) {
  for (std::size_t point = 0; point < table.size; ++point) {
    const Eigen::Vector3d old(table.load(point, fields[0]), table.load(point, fields[1]),
                              table.load(point, fields[2]));
    if (!old.allFinite()) continue;
    const Eigen::Vector3d changed = change(old);
    // Adding zero takes the sign off a negative one.
    for (int axis = 0; axis < 3; ++axis) table.store(point, fields[axis], changed(axis) + 0.0);
  }
}

inline void move_vectors(PointTable& table, const Triple& fields, const Eigen::Affine3d& pose) {
  change_vectors(table, fields, [&](const Eigen::Vector3d& old) -> Eigen::Vector3d { return pose * old; });
}

/// Their lengths stay.
inline void turn_directions(PointTable& table, const Triple& fields, const Eigen::Matrix3d& turn) {
  change_vectors(table, fields, [&](const Eigen::Vector3d& old) -> Eigen::Vector3d {
    return (turn * old).normalized() * old.norm();
  });
}

}  // namespace pcl::concave::io
