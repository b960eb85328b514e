#include "io/file_geometry.h"

namespace pcl::concave::io {

FileGeometry::FileGeometry(const PointTable& table)
    : xyz(table.coordinates()), faces(faces_of(table)), appearance(appearance_of(table)) {
  if (table.has_viewpoint) viewpoint = {table.viewpoint[0], table.viewpoint[1], table.viewpoint[2]};
  if (table.format == Format::Las) {
    constexpr double kLowNoise = 7, kHighNoise = 18;
    const int flag = table.find("withheld"), kind = table.find("classification");
    for (std::size_t point = 0; point < table.size; ++point) {
      const double named = table.load(point, kind);
      if (table.load(point, flag) == 0 && named != kLowNoise && named != kHighNoise) continue;
      if (withheld++ == 0) matched = xyz;
      matched[3 * point] = NAN;
    }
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
  CloudView cloud(points_to_match().data(), xyz.size() / 3);
  cloud.faces = {faces.corners.data(), faces.sizes.size(), faces.sizes.data()};
  cloud.viewpoint = viewpoint;
  cloud.normals = normals.empty() ? nullptr : normals.data();
  if (!appearance.values.empty()) cloud.appearance = {appearance.values.data(), appearance.channels};
  return cloud;
}

}  // namespace pcl::concave::io
