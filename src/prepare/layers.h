#pragma once

#include "prepare/surface.h"

namespace pcl::concave {

/// The distance between the two faces of a sheet or plate, if most of the cloud has a second face within
/// `depth` of the first. Otherwise zero. It looks at a few places only, and so costs next to nothing.
double layer_gap(const Points& points, const Surface& surface, double depth);

}  // namespace pcl::concave
