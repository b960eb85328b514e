// Ties are what two sketches say of the pose between their scans. They keep a group in shape while it grows.

#pragma once

#include "join/pose_graph.h"
#include "join/scan_set.h"
#include "join/sketch_pair.h"

namespace pcl::concave {

/// For a pose that is known to be right. It resists each motion as far as the contacts do, and all a little.
Constraint tie_at(const ScanSet& scans, const ScanPair& pair, const Pose& pose);

/// Resists every motion alike, so that what lies within `radius` of the target's origin is held to about
/// `deviation`.
Matrix7 even_information(double radius, double deviation);

/// For the good fit next to a pose, if there is one.
std::optional<std::pair<Constraint, Comparison>> tie_near(const ScanSet& scans, const ScanPair& pair,
                                                          const Pose& pose);

}  // namespace pcl::concave
