// What a scan from the street shows of a town, and a map or a model of it may lack. Both take z to be up.

#pragma once

#include "surface/surface.h"

namespace pcl::concave {

/// The share of the surfels that slope by under 60 degrees, if this way is up.
double share_along(const Surface& surface, const Eigen::Vector3f& up);
/// A view from above has more than this, and one from the street less.
inline constexpr double kMostlyLevel = 0.85;

/// The walls under the edges of its roofs, if it was seen from above alone.
Points missing_walls(const Scan& town, const Surface& surface);

/// The ground between its buildings, if it is a mesh of those alone.
Points missing_ground(const Scan& town, const Surface& surface);

}  // namespace pcl::concave
