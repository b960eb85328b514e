#include "certified/cell_search.h"
#include "search/shared_steps.h"

namespace pcl::concave {
namespace {

/// The winner, and the other seeds that might descend to a lower energy.
std::vector<Pose> contenders(const Standings& standings) {
  constexpr std::size_t kMostContenders = 16;
  std::vector<Pose> poses = {standings.winner().pose};
  for (const Candidate& other : standings.ranking()) {
    if (poses.size() <= kMostContenders) poses.push_back(other.pose);
  }
  return poses;
}

}  // namespace

Answer certified_search(const Task& task, Seeding seeding) {
  const auto [sample, sets, energy] = SampledProblem(task, seeding.standings.winner());
  const Incumbent start = descend_from_each(sets, energy, contenders(seeding.standings), task.control);
  const SearchLimits limits = limits_for(task.options, sets.pairs, SIZE_MAX);
  const SearchOutcome outcome = search_cells(sets, energy, start, limits, task.solver, task.control);
  return answer_with_optimum(task, std::move(seeding), sample, outcome);
}

}  // namespace pcl::concave
