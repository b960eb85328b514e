// What a scan from the street shows of a town, and a map or a model of it may lack. Both take z to be up.

#pragma once

#include "surface/surface.h"

namespace pcl::concave {

/// The share of the surfels that slope by over 60 degrees, if this way is up.
double upright_share(const Surface& surface, const Eigen::Vector3f& up);

/// The walls under the edges of its roofs, which a view from above lacks.
Points missing_walls(const Scan& town, const Surface& surface);

/// The ground between its buildings, if it is a mesh of those alone.
Points missing_ground(const Scan& town, const Surface& surface);

}  // namespace pcl::concave
