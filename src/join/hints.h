// What the caller knows of the scans, and what their files give away.

#pragma once

#include "join/pair_task.h"
#include "join/scan_set.h"

namespace pcl::concave {

/// Searches with a guess, from each scan to the few that the caller's rough poses put nearest to it. Without
/// those, scans that lie as if they were in place are their own guess.
std::vector<PairTask> guessed_pairs(const ScanSet& scans, const JoinOptions& options, const Control& control);

/// The share of a guess's credit that these guesses have earned, by what their searches found.
double trust_in(const std::vector<PairTask>& guesses, const std::vector<PairOutcome>& outcomes,
                const ScanSet& scans, const JoinOptions& options);

/// The scans that were given one after the other, if the caller says that they were taken so or if they look
/// it. `partners` is what rank_partners() gave.
std::vector<ScanPair> successive_pairs(const ScanSet& scans,
                                       const std::vector<std::vector<std::size_t>>& partners,
                                       const JoinOptions& options);

}  // namespace pcl::concave
