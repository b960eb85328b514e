#pragma once

#include <pcl/concave/register_clouds.h>

#include "io/colours.h"
#include "io/faces.h"

namespace pcl::concave::io {

/// What a registration reads of a file.
struct FileGeometry {
  explicit FileGeometry(const PointTable& table);

  CloudView view() const;

  std::vector<double> xyz;
  Faces faces;
  /// Empty if the file has none.
  std::vector<double> normals;
  std::optional<std::array<double, 3>> viewpoint;
  Appearance appearance;
};

}  // namespace pcl::concave::io
