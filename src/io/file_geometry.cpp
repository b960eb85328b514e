#include "io/file_geometry.h"

#include <pcl/concave/deformation.h>

#include "io/no_data.h"

namespace pcl::concave::io {

FileGeometry::FileGeometry(const PointTable& table)
    : xyz(table.coordinates()), faces(faces_of(table)), appearance(appearance_of(table)) {
  if (table.has_viewpoint) viewpoint = {table.viewpoint[0], table.viewpoint[1], table.viewpoint[2]};
  if (const std::vector<Triple> sets = table.normal_fields(); !sets.empty())
    normals = table.values_of<double>(table.fields_at(sets.front()));
  if (const std::optional<double> mark = faces.sizes.empty() ? no_data_height(xyz) : std::nullopt) {
    for (std::size_t point = 0; point < table.size; ++point) {
      if (xyz[3 * point + 2] == *mark) withhold(point);
    }
  }
  if (table.format != Format::Las) return;
  constexpr char kLowNoise = 7, kHighNoise = 18;
  const Field &flag = table.fields[table.find("withheld")],
              &kind = table.fields[table.find("classification")];
  for (std::size_t point = 0; point < table.size; ++point) {
    const char named = *table.at(point, kind);
    if (*table.at(point, flag) != 0 || named == kLowNoise || named == kHighNoise) withhold(point);
  }
}

FileGeometry FileGeometry::deformed(const Deformation& deformation, int threads) const {
  FileGeometry bent = *this;
  deform(deformation, (withheld > 0 ? bent.matched : bent.xyz).data(), xyz.size() / 3,
         normals.empty() ? nullptr : bent.normals.data(), threads);
  return bent;
}

void FileGeometry::withhold(std::size_t point) {
  if (withheld == 0) matched = xyz;
  if (!std::isnan(std::exchange(matched.at(3 * point), NAN))) ++withheld;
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
