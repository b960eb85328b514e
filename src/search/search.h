#pragma once

#include <optional>

#include "branch/branch_and_bound.h"
#include "prepare/problem.h"

namespace pcl::concave {

/// The tolerance of `options` for this many pairs, in normalised units, with no limit on nodes.
SearchLimits tolerances_for(const Options& options, int pairs);

/// The default search's nodes: a few milliseconds' worth, and more when the verdict is in doubt.
std::size_t default_node_budget(const PointSets& sets, bool in_doubt);

struct SimplicialOutcome : SearchOutcome {
  /// What the paper's method found by itself.
  Fit before_descent;
};

/// The paper's Algorithm 1, followed by descent unless that is turned off. It uses no seeds.
SimplicialOutcome search_simplexes(const Problem& problem, const PointSets& sets, const Options& options,
                                   BatchSolver& solver, const Control& control);

/// Branch and bound over cells of poses, from `start`, which may be empty.
SearchOutcome search_cells(const PointSets& sets, const Energy& energy, Incumbent start,
                           const SearchLimits& limits, BatchSolver& solver, const Control& control);

}  // namespace pcl::concave
