// Puts groups of scans roughly on the grid of the control points, from where the adjustment starts.

#pragma once

#include <optional>

#include "join/named_points.h"

namespace pcl::concave {

/// Where the grid lies, by way of one scan of the group that is on it.
struct GridPlacement {
  std::size_t scan;
  Pose scan_from_grid;
};

/// Throws std::invalid_argument if the control could not place the scans even if they were all one group.
void require_enough_control(const NamedPoints& points, const ScanSet& scans);

/// Unites the groups that the control places, with any that is `kept` on the grid. Throws
/// std::invalid_argument if there is none, or if the control is not in the frame that it should be in.
GridPlacement place_on_grid(Assembly& assembly, const NamedPoints& points, std::optional<GridPlacement> kept,
                            std::vector<std::string>& warnings);

}  // namespace pcl::concave
