#pragma once

#include <pcl/concave/register_clouds.h>

#include "io/colours.h"
#include "io/faces.h"

namespace pcl::concave::io {

/// What a registration reads of a file.
struct FileGeometry {
  explicit FileGeometry(const PointTable& table);

  /// With its points to match and its normals bent, but still in its own frame.
  FileGeometry deformed(const Deformation& deformation, int threads) const;

  void withhold(std::size_t point);
  const std::vector<double>& points_to_match() const { return withheld > 0 ? matched : xyz; }
  CloudView view() const;

  std::vector<double> xyz;
  /// If the file marks any points as deleted, as noise or as having no height: their number, and the
  /// coordinates with NaN in their place.
  std::size_t withheld = 0;
  std::vector<double> matched;
  Faces faces;
  /// Empty if the file has none.
  std::vector<double> normals;
  std::optional<std::array<double, 3>> viewpoint;
  Appearance appearance;
};

}  // namespace pcl::concave::io
