#pragma once

#include "refine/convergence.h"
#include "search/copies.h"
#include "search/matching.h"
#include "search/ruled_out.h"

namespace pcl::concave {

/// What a registration finds. Its poses are those of `problem`.
struct Answer {
  Problem problem;
  /// The pose to report, as it was measured after the final fit.
  Hypothesis chosen;
  /// Whether the clouds fix it, at any resolution.
  bool constrained;
  Decision decision;
  FinalFit fit;
  MatchingSearch matching;
  Coverage coverage;
  std::vector<Copy> copies = {};
};

/// docs/method.md describes each step.
Answer find_answer(const Problem& problem, const Options& options, bool in_degrees, BatchSolver& solver);

}  // namespace pcl::concave
