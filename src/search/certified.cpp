#include "certified/cell_search.h"
#include "search/shared_steps.h"

namespace pcl::concave {
namespace {

/// The winner, and the other seeds that might descend to a lower energy.
std::vector<Pose> contenders(const HypothesisSet& standings) {
  constexpr std::size_t kMostContenders = 16;
  std::vector<Pose> poses = {standings.winner().pose};
  for (const Hypothesis& other : standings.ranking()) {
    if (poses.size() <= kMostContenders) poses.push_back(other.pose);
  }
  return poses;
}

/// A sample of a dense surface would leave a few points no partners. The cells move those few, even if they
/// are the target, which changes no energy as long as there is no scale.
Answer search_whole_surface(const Task& task, Seeding seeding, const CloudPair& clouds) {
  const SearchSample sample(task.problem);
  const Hypothesis winner = seeding.standings.winner();
  const PointSets sets =
      make_point_sets((clouds.swapped ? sample.target : sample.source).points, clouds.target,
                      sample.pairs_for(task.problem.overlap.value_or(winner.overlap), clouds.motion));
  const Energy energy(clouds.motion, sets.pairs);
  SearchOutcome outcome =
      search_cells(sets, energy, descend(sets, energy, clouds.across(winner.pose), task.control),
                   limits_for(task.options, sets.pairs, SIZE_MAX), task.solver, task.control);
  if (clouds.swapped) {
    Matching by_source(sample.source.size(), -1);
    for (int row = 0; row < sets.rows(); ++row) {
      if (outcome.best.matching[row] >= 0) by_source[outcome.best.matching[row]] = row;
    }
    outcome.best = {{inverted(outcome.best.pose), outcome.best.energy}, by_source};
  }
  return answer_with_optimum(task, std::move(seeding), sample, outcome);
}

}  // namespace

Answer certified_search(const Task& task, Seeding seeding) {
  const std::optional<bool> swapped = sparse_side(task.problem);
  if (swapped && !task.problem.motion.is_linear() && !(*swapped && task.problem.motion.has_scale()))
    return search_whole_surface(task, std::move(seeding), {task.problem, task.control, *swapped});

  const auto [sample, sets, energy] = SampledProblem(task, seeding.standings.winner());
  const Incumbent start = descend_from_each(sets, energy, contenders(seeding.standings), task.control);
  const SearchLimits limits = limits_for(task.options, sets.pairs, SIZE_MAX);
  const SearchOutcome outcome = search_cells(sets, energy, start, limits, task.solver, task.control);
  return answer_with_optimum(task, std::move(seeding), sample, outcome);
}

}  // namespace pcl::concave
