#include "search/shared_steps.h"
#include "simplicial/simplex_search.h"

namespace pcl::concave {

Answer simplicial_search(const Task& task) {
  const auto& [problem, options, solver, control] = task;
  // The paper's search takes nothing from the seeds but a number of matches, if the caller gave none.
  Seeding seeding =
      problem.overlap ? try_guess(problem, options, control) : find_seeds(problem, options, control);
  const SampledProblem sampled(task, problem.overlap ? Candidate() : seeding.standings.winner());
  const SearchOutcome outcome = search_simplexes(problem, sampled.sets, options, solver, control);
  return answer_with_optimum(task, std::move(seeding), sampled.sample, outcome);
}

}  // namespace pcl::concave
