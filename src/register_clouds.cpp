// Prepares the clouds, runs one of the three searches, and reports in the caller's terms.

#include <pcl/concave/register_clouds.h>

#include "report/reasons.h"
#include "search/searches.h"
#include "search/variants.h"

namespace pcl::concave {
namespace {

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

Answer search(const Task& task, Seeding seeding) {
  if (task.options.search == Search::Simplicial) return simplicial_search(task, std::move(seeding));
  if (task.options.search == Search::Certified) return certified_search(task, std::move(seeding));
  return automatic_search(task, std::move(seeding));
}

void report_search(const Task& task, const Answer& answer, Result& result) {
  const SearchSample& sample = answer.sample;
  const SearchOutcome& outcome = answer.outcome;
  const double squared_unit = std::pow(task.problem.target_frame.unit, 2);
  // Even a proof is reported as interrupted if the seeds that set its number of pairs were cut short.
  const bool proved = outcome.stop == Stop::Proved && task.problem.overlap;
  result.stop = proved ? Stop::Proved : task.control.interruption().value_or(outcome.stop);
  result.nodes = outcome.nodes;
  result.energy = outcome.best.energy * squared_unit;
  result.lower_bound = outcome.lower_bound * squared_unit;
  result.source_sample_size = sample.source.size();
  result.target_sample_size = sample.target.size();
  result.ignored = {task.problem.source.ignored, task.problem.target.ignored};
  for (std::size_t row = 0; row < outcome.best.matching.size(); ++row) {
    const int column = outcome.best.matching[row];
    if (column >= 0) result.pairs.push_back({sample.source.origin[row], sample.target.origin[column]});
  }
}

void report_pose(const Problem& problem, const Answer& answer, Result& result) {
  const Hypothesis& chosen = answer.chosen;
  const Judgement& judgement = answer.judgement;
  result.transform = problem.in_user_coordinates(chosen.pose);
  result.overlap = chosen.overlap;
  result.rmse = chosen.rmse * problem.target_frame.unit;
  result.inlier_distance = chosen.inlier_distance * problem.target_frame.unit;
  result.verdict = judgement.verdict;
  result.converged = judgement.converged;
  result.cause = judgement.cause;
  for (const Pose& rival : judgement.rivals) result.rivals.push_back(problem.in_user_coordinates(rival));
  result.refinement_iterations = answer.refined.iterations;

  const Uncertainty uncertainty(problem, chosen, answer.refined.contacts, answer.refined.response);
  result.covariance = uncertainty.covariance(problem.target_frame);
  Point::Map(result.centre.data()) = problem.target_frame.place_of(uncertainty.centre);
  result.reason = reason_for(judgement, problem, uncertainty);
}

void report_ruled_out(const Problem& problem, const Answer& answer, const RuledOut& ruled_out,
                      Result& result) {
  std::vector<Pose> reported = answer.judgement.rivals;
  if (answer.judgement.verdict != Verdict::NoMatch) reported.push_back(answer.chosen.pose);
  if (reported.empty() != ruled_out.left.empty() || !ruled_out.leaves_only(reported, problem.motion)) return;
  result.exhaustive = true;
  result.exhaustive_distance =
      ruled_out.tolerance * (ruled_out.swapped ? problem.source_frame : problem.target_frame).unit;
  result.exhaustive_strays = ruled_out.stray_share;
}

/// Sets the target's `unit` once it is known.
Result prepare_and_search(const CloudView& source, const CloudView& target, const Options& options,
                          const Control& control, double& unit) {
  const auto solver = make_batch_solver(options.backend, options.search != Search::Auto, control);
  Reading reading =
      choose_reading(prepare_problem(source, target, options, control), source, target, options, control);
  const Problem& problem = *reading.problem;
  unit = problem.target_frame.unit;

  const Task task{problem, options, *solver, control};
  const std::optional<RuledOut> ruled_out = reading.seeding.ruled_out;
  const std::size_t earlier_nodes = reading.seeding.nodes;
  const bool cut_short = reading.seeding.cut_short;
  Answer answer = search(task, std::move(reading.seeding));
  if (reading.objection) answer.judgement = *reading.objection;

  Result result;
  report_search(task, answer, result);
  report_pose(problem, answer, result);
  if (ruled_out) report_ruled_out(problem, answer, *ruled_out, result);
  result.nodes += earlier_nodes;
  result.cut_short = cut_short;
  if (cut_short) result.reason += kCutShortAdvice;
  result.backend = solver->backend_used();
  return result;
}

}  // namespace

Result register_clouds(const CloudView& source, const CloudView& target, const Options& options) {
  double unit = 1;
  const Control control(with_scaled_progress(options, unit));
  Result result;
  control.keep_threads_for([&] { result = prepare_and_search(source, target, options, control, unit); });
  result.seconds = control.seconds();
  return result;
}

}  // namespace pcl::concave
