#pragma once

#include "branch/branch_and_bound.h"
#include "problem/problem.h"

namespace pcl::concave {

struct SimplicialOutcome : SearchOutcome {
  /// What the paper's method found by itself.
  Fit before_descent;
};

/// The paper's Algorithm 1, followed by descent unless that is turned off. It uses no seeds.
SimplicialOutcome search_simplexes(const Problem& problem, const PointSets& sets, const Options& options,
                                   BatchSolver& solver, const Control& control);

}  // namespace pcl::concave
