#include "search/cell_regions.h"

#include <algorithm>
#include <optional>


namespace pcl::concave {
namespace {

constexpr std::size_t kCellsPerTask = 32;

}  // namespace

std::vector<PoseCell> CellRegions::roots(Incumbent& best) {
  std::vector<PoseCell> nodes = cells_.roots();  // Zero bounds any energy, and no root does better.
  if (!std::isfinite(best.energy)) best = descend(sets_, energy_, cells_.reach(nodes.front()).centre, control_);
  return nodes;
}

void CellRegions::bound(std::vector<PoseCell>& nodes, double cutoff, Incumbent& best) {
  const double residual = std::sqrt(best.energy / sets_.pairs);
  std::vector<std::optional<CostTerms>> undecided(nodes.size());
  control_.for_chunks(nodes.size(), kCellsPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t index = begin; index < end && !control_.interrupted(); ++index) {
      const CellReach reach = cells_.reach(nodes[index]);
      const double typical = cells_.typical_reach(reach);
      const double order = std::clamp(1.0 * residual / typical, 0.1, 1.0);
      CostTerms terms = cells_.bounding_cost(reach, order, best.energy);
      terms.cutoff = cutoff;
      const double nearest = nearest_neighbour_bound(sets_, terms);
      nodes[index].bound = std::max(nodes[index].bound, nearest);
      if (nodes[index].bound < cutoff && typical < 0.3 && nearest > -1e9 * cutoff) undecided[index] = terms;
    }
  });

  std::vector<CostTerms> problems;
  for (const auto& terms : undecided) {
    if (terms) problems.push_back(*terms);
  }
  const std::vector<Solution> solutions = solver_.solve(sets_, problems, nullptr);
  for (std::size_t index = 0, solved = 0; index < nodes.size(); ++index) {
    if (undecided[index]) nodes[index].bound = std::max(nodes[index].bound, solutions[solved++].bound);
  }
  improve(solutions, best);
}

void CellRegions::improve(const std::vector<Solution>& solutions, Incumbent& best) const {
  std::vector<Fit> fits(solutions.size());
  control_.for_chunks(fits.size(), kCellsPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t index = begin; index < end; ++index) {
      if (solutions[index].complete) fits[index] = energy_.fit(solutions[index].moments);
    }
  });
  const auto lowest =
      std::min_element(fits.begin(), fits.end(), [](const Fit& a, const Fit& b) { return a.energy < b.energy; });
  // One descent a batch costs little, and finds a better basin long before its cells are small.
  if (lowest != fits.end() && std::isfinite(lowest->energy)) {
    best.improve(descend(sets_, energy_, lowest->pose, control_));
  }
}

}  // namespace pcl::concave
