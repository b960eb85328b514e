#pragma once

#include <pcl/concave/register_clouds.h>

#include "io/faces.h"

namespace pcl::concave::io {

/// What a registration reads of a file.
struct FileGeometry {
  explicit FileGeometry(const PointTable& table) : xyz(table.coordinates()), faces(faces_of(table)) {}

  CloudView view() const;

  std::vector<double> xyz;
  Faces faces;
};

}  // namespace pcl::concave::io
