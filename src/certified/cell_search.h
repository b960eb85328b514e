#pragma once

#include "branch/branch_and_bound.h"

namespace pcl::concave {

/// The default search's nodes: a few milliseconds' worth, and more when the verdict is in doubt.
std::size_t default_node_budget(const PointSets& sets, bool in_doubt);

/// Branch and bound over cells of poses, from `start`, which may be empty.
SearchOutcome search_cells(const PointSets& sets, const Energy& energy, Incumbent start,
                           const SearchLimits& limits, BatchSolver& solver, const Control& control);

}  // namespace pcl::concave
