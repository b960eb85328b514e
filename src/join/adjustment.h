#pragma once

#include "join/assembly.h"
#include "join/pair_runner.h"

namespace pcl::concave {

struct Adjustment {
  /// Of the pairs that are still tied. It is empty if the join was interrupted, which leaves the sketches'
  /// ties.
  std::map<ScanPair, PairOutcome> fits;
  /// For each scan, of a small motion in its own frame, with the first scan of its group held still.
  std::vector<Matrix6> covariances;
};

/// Measures the ties again on the scans' own points, and moves all scans at once to where those agree best
/// (Lu and Milios, 1997).
Adjustment adjust(Assembly& assembly, PairRunner& runner, const Control& control);

}  // namespace pcl::concave
