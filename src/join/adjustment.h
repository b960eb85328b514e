#pragma once

#include "join/assembly.h"
#include "join/pair_runner.h"

namespace pcl::concave {

struct Adjustment {
  /// Of the pairs that are still tied. It is empty if the join was interrupted, which leaves the sketches'
  /// ties.
  std::map<ScanPair, PairOutcome> fits;
  /// For each scan, of a small motion in its own frame, with the scan that gives its group the frame held
  /// still.
  std::vector<Matrix7> covariances;
  /// For the first scan of each group, the one that gives it the frame.
  std::vector<std::size_t> frames;
};

/// Measures the ties again on the scans' own points, and moves all scans at once to where those agree best
/// (Lu and Milios, 1997).
Adjustment adjust(Assembly& assembly, PairRunner& runner, const JoinOptions& options, const Control& control);

}  // namespace pcl::concave
