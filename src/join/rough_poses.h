#pragma once

#include "join/pair_task.h"
#include "join/scan_set.h"

namespace pcl::concave {

/// Searches with a guess, from each scan to the few that the caller's rough poses put nearest to it.
std::vector<PairTask> guessed_pairs(const ScanSet& scans, const JoinOptions& options);

}  // namespace pcl::concave
