#pragma once

#include "join/assembly.h"
#include "join/pair_runner.h"

namespace pcl::concave {

/// Measures the firmest links again on the scans' own points, and drops the others. Returns the fits, or none
/// if the join is interrupted, which leaves the sketches' ties.
std::map<ScanPair, PairOutcome> tie_by_points(Assembly& assembly, PairRunner& runner, const Control& control);

}  // namespace pcl::concave
