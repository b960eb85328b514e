#include "io/file_geometry.h"

namespace pcl::concave::io {
namespace {

/// From the `camera` element that PCL and MeshLab write, whose first three properties are the position.
std::optional<std::array<double, 3>> camera_in(const PlyElement& element) {
  if (element.name != "camera" || element.count == 0 || element.properties.size() < 3 ||
      element.properties[0].name != "view_px")
    return std::nullopt;
  std::array<double, 3> position{};
  for (std::size_t axis = 0, offset = 0; axis < 3; offset += element.properties[axis++].type.size) {
    if (element.properties[axis].length_type) return std::nullopt;
    position[axis] = element.properties[axis].type.load(&element.data[offset]);
  }
  return position;
}

}  // namespace

FileGeometry::FileGeometry(const PointTable& table) : xyz(table.coordinates()), faces(faces_of(table)) {
  if (table.has_viewpoint) viewpoint = {table.viewpoint[0], table.viewpoint[1], table.viewpoint[2]};
  for (const PlyElement& element : table.ply_elements) {
    if (!viewpoint) viewpoint = camera_in(element);
  }
  const std::vector<std::array<int, 3>> sets = table.normal_fields();
  if (sets.empty()) return;
  normals.reserve(xyz.size());
  for (std::size_t point = 0; point < table.size; ++point) {
    for (const int field : sets.front())
      normals.push_back(table.fields[field].type.load(table.at(point, table.fields[field])));
  }
}

CloudView FileGeometry::view() const {
  CloudView cloud(xyz.data(), xyz.size() / 3);
  cloud.faces = {faces.corners.data(), faces.sizes.size(), faces.sizes.data()};
  cloud.viewpoint = viewpoint;
  cloud.normals = normals.empty() ? nullptr : normals.data();
  return cloud;
}

}  // namespace pcl::concave::io
