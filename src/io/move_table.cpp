#include "io/move_table.h"

#include <Eigen/Geometry>

#include <algorithm>
#include <cstring>

#include "io/conventions.h"
#include "io/faces.h"

namespace pcl::concave::io {
namespace {

void turn_normals(PointTable& table, const std::array<int, 3>& fields, const Eigen::Matrix3d& linear) {
  const Eigen::Matrix3d turn = linear.inverse().transpose();
  for (std::size_t point = 0; point < table.size; ++point) {
    Eigen::Vector3d normal;
    for (int axis = 0; axis < 3; ++axis) {
      normal(axis) = table.fields[fields[axis]].type.load(table.at(point, table.fields[fields[axis]]));
    }
    if (!normal.allFinite()) continue;
    normal = (turn * normal).normalized() * normal.norm();
    for (int axis = 0; axis < 3; ++axis) {
      table.fields[fields[axis]].type.store(normal(axis), table.at(point, table.fields[fields[axis]]));
    }
  }
}

void move_viewpoint(std::array<double, 7>& viewpoint, const Eigen::Affine3d& pose) {
  const Eigen::Vector3d origin = pose * Eigen::Vector3d(viewpoint.data());
  Eigen::Quaterniond facing(viewpoint[3], viewpoint[4], viewpoint[5], viewpoint[6]);
  if (pose.linear().determinant() > 0) {
    facing = Eigen::Quaterniond(pose.rotation()) * facing;
  } else {
    // A sensor's axes must stay right-handed, so its x gives way and it still looks at its points.
    Eigen::Affine3d sensor = pose * facing.normalized();
    sensor.linear().col(0) *= -1;
    facing = sensor.rotation();
  }
  viewpoint = {origin.x(), origin.y(), origin.z(), facing.w(), facing.x(), facing.y(), facing.z()};
}

}  // namespace

PointTable moved(PointTable table, const Transform& transform) {
  const Eigen::Affine3d pose(Eigen::Matrix4d(Eigen::Matrix4d(transform.data()).transpose()));
  std::vector<double> xyz = table.coordinates();
  bool leaves_plane = false;
  for (std::size_t point = 0; point < table.size; ++point) {
    Eigen::Map<Eigen::Vector3d> position(&xyz[3 * point]);
    if (!position.allFinite()) continue;
    position = pose * Eigen::Vector3d(position);
    leaves_plane = leaves_plane || position.z() != 0;
  }
  const bool doubles = table.fields[table.axes[0]].type.size == 8 || needs_doubles(xyz);
  store_coordinates(table, xyz, doubles ? kDouble : kFloat, leaves_plane);
  for (const std::array<int, 3>& fields : table.normal_fields()) turn_normals(table, fields, pose.linear());
  if (pose.linear().determinant() < 0) reverse_faces(table);
  move_viewpoint(table.viewpoint, pose);
  return table;
}

}  // namespace pcl::concave::io
