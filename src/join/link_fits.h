#pragma once

#include "join/assembly.h"
#include "join/pair_runner.h"

namespace pcl::concave {

using LinkFits = std::map<ScanPair, PairOutcome>;

/// Measures the firmest links again on the scans' own points, and drops the others. Returns the fits, or none
/// if the join is interrupted, which leaves the sketches' ties.
LinkFits tie_by_points(Assembly& assembly, PairRunner& runner, const Control& control);

/// How many times the variances of a group's poses exceed what its ties would give if their errors were
/// independent. A scanner's calibration bends each scan, and all of a scan's links share that. It cancels
/// around their loops, and shows only in how alike neighbouring residuals are.
double factor_for_shared_errors(const std::vector<Constraint>& ties, const LinkFits& fits,
                                std::size_t free_scans);

}  // namespace pcl::concave
