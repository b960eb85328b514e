#include "certified/cell_search.h"

#include "certified/cell_regions.h"

namespace pcl::concave {

std::size_t default_node_budget(const PointSets& sets, bool in_doubt) {
  // Work is counted in entries of cost matrices rather than in seconds, so that answers repeat.
  constexpr std::size_t kEntries = 2'000'000;
  constexpr std::size_t kDoubtFactor = 16;
  constexpr std::size_t kOverheadPerNode = 1000;
  return kEntries * (in_doubt ? kDoubtFactor : 1) /
         (static_cast<std::size_t>(sets.rows()) * sets.columns() + kOverheadPerNode);
}

SearchOutcome search_cells(const PointSets& sets, const Energy& energy, Incumbent start,
                           const SearchLimits& limits, BatchSolver& solver, const Control& control) {
  CellRegions regions(sets, energy, limits.nodes, solver, control);
  return branch_and_bound(regions, std::move(start), limits, control);
}

}  // namespace pcl::concave
