#pragma once

#include <pcl/concave/options.h>

#include "io/point_table.h"

namespace pcl::concave::io {

/// Moves the points and whatever else has a place or a direction. Coordinates become doubles where floats
/// would blur them.
PointTable moved(PointTable table, const Transform& transform);

}  // namespace pcl::concave::io
