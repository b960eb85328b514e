#pragma once

#include "io/point_table.h"

namespace pcl::concave::io {

/// Whether x and y are degrees of longitude and latitude, by the file's own word or else by their values.
bool is_in_degrees(const PointTable& table);

}  // namespace pcl::concave::io
