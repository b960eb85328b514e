#include "search/shared_steps.h"
#include "simplicial/simplex_search.h"

namespace pcl::concave {
namespace {

/// Approach one bounds the energy with its penalty. A pose far from the prior may lie below that bound in
/// squared distances, of which nothing is known but that they are not negative.
SearchOutcome without_penalty(SearchOutcome outcome, const SearchLimits& limits) {
  outcome.lower_bound = std::min(outcome.lower_bound, 0.0);
  outcome.recheck_proof(limits);
  return outcome;
}

}  // namespace

Answer simplicial_search(const Task& task, Seeding seeding) {
  const auto& [problem, options, solver, control] = task;
  const SampledProblem sampled(task, problem.overlap ? Hypothesis() : seeding.standings.winner());
  SearchOutcome outcome = search_simplexes(problem, sampled.sets, options, solver, control);
  if (is_regularised(options, problem.motion))
    outcome = without_penalty(outcome, limits_for(options, sampled.sets.pairs, 0));
  return answer_with_optimum(task, std::move(seeding), sampled.sample, outcome);
}

}  // namespace pcl::concave
