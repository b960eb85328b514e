// One-to-one matching in which a pair has odds against leaving both of its points alone, so that the odds
// choose the number of pairs.

#pragma once

#include "assignment/batch_solver.h"

namespace pcl::concave {

/// The pairs whose odds are not negligible, row by row.
struct PairOdds {
  int rows() const { return static_cast<int>(starts.size()) - 1; }

  int columns = 0;
  /// Where each row's entries begin, and where the last one's end.
  std::vector<int> starts = {0};
  std::vector<int> column_of;
  std::vector<float> odds;
};

/// The probability of each entry among all matchings, by belief propagation (Williams and Lau, 2014).
std::vector<float> pair_probabilities(const PairOdds& pairs);

/// For each, the matching with the highest product of odds. The solver gets them as one batch.
std::vector<Matching> likeliest_matchings(const std::vector<PairOdds>& problems, BatchSolver& solver);

}  // namespace pcl::concave
