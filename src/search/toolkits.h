#pragma once

#include <optional>

#include "prepare/surface_pair.h"
#include "search/strategy.h"

namespace pcl::concave {

/// Nothing if too little of the clouds is thin.
std::optional<Toolkit> surface_toolkit(const CloudPair& clouds, Thin required);

/// For clouds in which individual points correspond.
Toolkit point_toolkit(const CloudPair& clouds);

/// For collinear or identical points, which have no unique pose.
Toolkit line_toolkit(const CloudPair& clouds);

/// For points that fill part of the plane z = 0, with no partners among them.
Toolkit plane_toolkit(const CloudPair& clouds);

}  // namespace pcl::concave
