// A scan in a map that is too large to vote in. docs/method.md describes the steps.

#pragma once

#include "place/locator.h"
#include "search/default_search.h"

namespace pcl::concave {

/// Null unless the problem's target is such a map. `source` and `target` are the caller's.
std::unique_ptr<Locator> locator_for(const Problem& problem, const Options& options, const CloudView& source,
                                     const CloudView& target);

Answer find_in_map(const Problem& problem, Locator& locator, const Options& options, BatchSolver& solver);

}  // namespace pcl::concave
