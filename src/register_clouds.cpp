// The whole method, step by step: prepare, seed, branch and bound, refine, judge.

#include <pcl/concave/register_clouds.h>

#include "certified/cell_search.h"
#include "prepare/search_sample.h"
#include "search/seeding.h"
#include "simplicial/simplex_search.h"

namespace pcl::concave {
namespace {

/// Seeds that a certified search descends from.
constexpr std::size_t kMostContenders = 16;

SearchLimits cell_limits(const Options& options, const PointSets& sets, bool in_doubt) {
  return limits_for(options, sets.pairs,
                    options.search == Search::Auto ? default_node_budget(sets, in_doubt) : SIZE_MAX);
}

/// Descends from the winner, and for a proof from any seed that might have a lower energy.
Incumbent first_incumbent(const Standings& standings, const SearchSample& sample, const PointSets& sets,
                          const Energy& energy, Search search, const Control& control) {
  std::vector<Pose> starts = {standings.winner().pose};
  // A clear winner was polished on far more points than a sample has, so descent could only blur it.
  if (search == Search::Auto && !sample.whole && standings.settled())
    return match_under(sets, energy, starts.front());
  for (const Candidate& other : standings.ranking()) {
    if (search == Search::Certified && starts.size() <= kMostContenders) starts.push_back(other.pose);
  }
  return descend_from_each(sets, energy, starts, control);
}

RefinementOptions normalised(RefinementOptions options, double unit) {
  options.max_distance /= unit;
  options.translation_epsilon /= unit * unit;
  return options;
}

void report_search(const Problem& problem, const SearchSample& sample, const SearchOutcome& outcome,
                   Result& result) {
  const double squared_unit = std::pow(problem.target_frame.unit, 2);
  result.stop = outcome.stop;
  result.nodes = outcome.nodes;
  result.energy = outcome.best.energy * squared_unit;
  result.lower_bound = outcome.lower_bound * squared_unit;
  result.source_sample_size = sample.source.size();
  result.target_sample_size = sample.target.size();
  for (std::size_t row = 0; row < outcome.best.matching.size(); ++row) {
    const int column = outcome.best.matching[row];
    if (column >= 0) result.pairs.push_back({sample.source.origin[row], sample.target.origin[column]});
  }
}

void report_pose(const Problem& problem, const Candidate& chosen, const Judgement& judgement,
                 Result& result) {
  result.transform = problem.in_user_coordinates(chosen.pose);
  result.overlap = chosen.overlap;
  result.rmse = chosen.rmse * problem.target_frame.unit;
  result.inlier_distance = chosen.inlier_distance * problem.target_frame.unit;
  result.verdict = judgement.verdict;
  result.converged = judgement.converged;
  result.reason = judgement.reason;
  for (const Pose& rival : judgement.rivals) result.rivals.push_back(problem.in_user_coordinates(rival));
}

/// The caller's options, with progress reported in the caller's units.
Options with_scaled_progress(Options options, const double& unit) {
  if (!options.progress) return options;
  options.progress = [report = options.progress, &unit](Progress progress) {
    progress.energy *= unit * unit;
    progress.lower_bound *= unit * unit;
    report(progress);
  };
  return options;
}

/// The default search lets the evidence choose, since on real scans the lowest energy is often a wrong pose.
/// A caller who states the paper's problem in full gets the energy's own answer, where that agrees with
/// the evidence or is proved better.
bool energy_decides(const Options& options, const SearchSample& sample, const Standings& standings,
                    const SearchOutcome& outcome, double seed_cutoff) {
  if (options.search != Search::Auto) return true;
  if (!sample.whole || (!options.matches && !options.overlap)) return false;
  const Candidate winner = standings.winner();
  return standings.same_answer(winner.pose, outcome.best.pose) ||
         (outcome.stop == Stop::Proved && (!winner.fits || outcome.lower_bound < seed_cutoff));
}

/// Replaces the search's matching by another, which the proof covers only if the gap is still closed.
void adopt(Incumbent other, const SearchLimits& limits, SearchOutcome& outcome) {
  outcome.best = std::move(other);
  outcome.lower_bound = std::min(outcome.lower_bound, outcome.best.energy);
  if (outcome.stop == Stop::Proved && outcome.lower_bound < limits.cutoff(outcome.best.energy))
    outcome.stop = Stop::NodeLimit;
}

/// A pose that is a version of the winner shares its standing, provided that it fits as it is.
Judgement judge(const Standings& standings, const Candidate& chosen, bool by_energy) {
  const Candidate winner = standings.winner();
  const bool is_winner = standings.same_answer(winner.pose, chosen.pose) && (chosen.fits || !by_energy);
  return standings.judge(is_winner ? winner : chosen);
}

}  // namespace

Result register_clouds(const CloudView& source, const CloudView& target, const Options& options) {
  double unit = 1;
  const Control control(with_scaled_progress(options, unit));
  const auto solver = make_batch_solver(options.backend, options.search != Search::Auto, control);
  const Problem problem = prepare_problem(source, target, options, control);
  unit = problem.target_frame.unit;

  // The paper's search takes nothing from the seeds but a number of matches, if the caller gave none.
  const bool as_published = options.search == Search::Simplicial;
  const std::optional<double> overlap = given_overlap(problem, options);
  const bool seeded = !as_published || !overlap;
  auto [matcher, standings] = find_seeds(problem, options, seeded, control);
  const Candidate seed = standings.winner();

  const SearchSample sample(problem, seeded ? problem.motion.scale_of(seed.pose) : 1, control);
  const PointSets sets = make_point_sets(sample.source.points, sample.target.points,
                                         sample.pairs_for(overlap.value_or(seed.overlap), problem.motion));
  const Energy energy(problem.motion, sets.pairs);
  const SearchLimits limits = cell_limits(options, sets, !standings.settled());
  const Incumbent start =
      as_published ? Incumbent() : first_incumbent(standings, sample, sets, energy, options.search, control);
  SearchOutcome outcome = as_published
                              ? SearchOutcome(search_simplexes(problem, sets, options, *solver, control))
                              : search_cells(sets, energy, start, limits, *solver, control);

  control.report({"refining"});
  const bool nothing_new = options.search == Search::Auto && outcome.best.energy == start.energy;
  const Candidate polished = nothing_new ? seed : matcher->polish(outcome.best.pose);
  standings.add({polished});
  const bool by_energy = energy_decides(options, sample, standings, outcome, limits.cutoff(start.energy));
  Refined refined{outcome.best.pose};
  if (!by_energy || !sample.whole) {
    refined = matcher->refine((by_energy ? polished : standings.winner()).pose,
                              normalised(options.refinement, unit));
  }
  Candidate chosen;
  const Matcher& assessor = *matcher;
  control.for_each(2, [&](std::size_t task) {
    if (task == 0) chosen = assessor.assess(refined.pose);
    if (task == 1 && !by_energy) adopt(match_under(sets, energy, refined.pose), limits, outcome);
  });
  // Even a proof is reported as interrupted if the seeds that set its number of pairs were cut short.
  if (outcome.stop != Stop::Proved || !overlap) outcome.stop = control.interruption().value_or(outcome.stop);

  Result result;
  report_search(problem, sample, outcome, result);
  report_pose(problem, chosen, judge(standings, chosen, by_energy), result);
  result.refinement_iterations = refined.iterations;
  result.backend = solver->backend_used();
  result.seconds = control.seconds();
  return result;
}

}  // namespace pcl::concave
