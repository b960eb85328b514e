// Where a group bends back on itself, drift can leave its two ends too far apart for a refinement.

#pragma once

#include "join/evidence.h"

namespace pcl::concave {

/// Pairs of one group that lie near each other, though no short chain of ties connects them. At most one
/// starts at each scan.
std::vector<ScanPair> open_loops(const Assembly& assembly);

/// Ties the scans of a proposal if drift explains why they do not lie so, and if all ties can then agree.
/// Returns whether it did.
bool close_loop(const Proposal& proposal, Assembly& assembly);

}  // namespace pcl::concave
