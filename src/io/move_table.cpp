#include "io/move_table.h"

#include <Eigen/Geometry>

#include <algorithm>
#include <cstring>

#include "io/faces.h"

namespace pcl::concave::io {
namespace {

using Names = std::array<const char*, 3>;
constexpr Names kAxisNames = {"x", "y", "z"};
/// Floats are kept while their spacing is under about a hundred-thousandth of the cloud's size.
constexpr double kFarthestFloatInSizes = 100;

std::array<int, 3> find_all(const PointTable& table, const Names& names) {
  return {table.find(names[0]), table.find(names[1]), table.find(names[2])};
}

bool has_all(const std::array<int, 3>& fields) {
  return *std::min_element(fields.begin(), fields.end()) >= 0;
}

/// Gives the coordinates a type, and adds a z field if asked. Their values are left for the caller to write.
void retype_axes(PointTable& table, ScalarType type, bool add_z) {
  const PointTable old = table;
  table.fields.clear();
  table.stride = 0;
  for (std::size_t index = 0; index < old.fields.size(); ++index) {
    const bool is_axis = std::count(old.axes.begin(), old.axes.end(), static_cast<int>(index)) > 0;
    table.add_field(old.fields[index].name, is_axis ? type : old.fields[index].type, old.fields[index].count);
  }
  if (add_z && table.axes[2] < 0) {
    table.axes[2] = static_cast<int>(table.fields.size());
    table.add_field("z", type);
  }
  table.records.assign(table.size * table.stride, 0);
  for (std::size_t index = 0; index < old.fields.size(); ++index) {
    const std::size_t bytes =
        std::min(old.fields[index].type.size, table.fields[index].type.size) * old.fields[index].count;
    for (std::size_t point = 0; point < table.size && bytes > 0; ++point) {
      std::memcpy(table.at(point, table.fields[index]), old.at(point, old.fields[index]), bytes);
    }
  }
}

void store_coordinates(PointTable& table, const std::vector<double>& xyz, ScalarType type, bool add_z) {
  retype_axes(table, type, add_z);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (std::size_t point = 0; point < table.size && table.axes[axis] >= 0; ++point) {
      type.store(xyz[3 * point + axis], table.at(point, table.fields[table.axes[axis]]));
    }
  }
}

/// Judges by the middle half of each axis, so that strays and no-return points do not hide a far offset.
bool needs_doubles(const std::vector<double>& xyz) {
  constexpr std::size_t kSampleSize = 2000;
  double offset = 0;
  double size = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    std::vector<double> values;
    for (std::size_t at = axis; at < xyz.size(); at += 3 * (1 + xyz.size() / 3 / kSampleSize)) {
      if (std::isfinite(xyz[at])) values.push_back(xyz[at]);
    }
    std::sort(values.begin(), values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
    if (values.empty()) continue;
    offset = std::max(offset, std::abs(values[values.size() / 2]));
    size = std::max(size, values[values.size() * 3 / 4] - values[values.size() / 4]);
  }
  return offset > kFarthestFloatInSizes * size;
}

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

void rename(PointTable& table, const std::array<int, 3>& fields, const Names& names) {
  for (std::size_t axis = 0; axis < 3 && has_all(fields); ++axis)
    table.fields[fields[axis]].name = names[axis];
}

/// PCL packs a colour into four bytes, blue first. Other formats have a field for each byte.
void unpack_colour(PointTable& table) {
  const int packed = std::max(table.find("rgb"), table.find("rgba"));
  if (packed < 0 || table.fields[packed].type.size * table.fields[packed].count != 4) return;
  const Field colour = table.fields[packed];
  const char* names[] = {"red", "green", "blue", colour.name == "rgba" ? "alpha" : "unused"};
  std::vector<Field> bytes;
  for (std::size_t byte = 0; byte < 4; ++byte)
    bytes.push_back({names[byte], {'U', 1}, 1, colour.offset + byte});
  table.fields.insert(table.fields.erase(table.fields.begin() + packed), bytes.begin(), bytes.end());
  for (int& axis : table.axes) axis += axis > packed ? 3 : 0;
  for (std::size_t point = 0; point < table.size; ++point)
    std::swap(table.at(point, colour)[0], table.at(point, colour)[2]);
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

PointTable for_format(PointTable table, Convention convention) {
  if (convention != Convention::Pcd) unpack_colour(table);
  if (convention == Convention::Text) return table;
  if (table.from_text || table.axes[2] < 0) {
    // Text has no types, and floats are the only coordinates that every PCL loads.
    const std::vector<double> xyz = table.coordinates();
    const ScalarType stored = table.from_text ? kFloat : table.fields[table.axes[0]].type;
    store_coordinates(table, xyz, needs_doubles(xyz) ? kDouble : stored, true);
  }
  rename(table, table.axes, kAxisNames);
  const bool pcd = convention == Convention::Pcd;
  rename(table, find_all(table, pcd ? kPlyNormals : kPcdNormals), pcd ? kPcdNormals : kPlyNormals);
  return table;
}

}  // namespace pcl::concave::io
