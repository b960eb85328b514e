#include "report/result.h"

#include "report/reasons.h"
#include "support/sampling.h"

namespace pcl::concave {
namespace {

void report_matching(const MatchingSearch& matching, Result& result) {
  const Problem& problem = matching.posed;
  const SearchSample& sample = matching.sample;
  const SearchOutcome& outcome = matching.outcome;
  const double squared_unit = std::pow(problem.in_callers_order().target.frame.unit, 2);
  // Even a proof is reported as interrupted if the hypotheses that set its number of pairs were cut short.
  const bool proved = outcome.stop == Stop::Proved && problem.overlap;
  result.stop = proved ? Stop::Proved : problem.control.interruption().value_or(outcome.stop);
  result.nodes += outcome.nodes;
  result.energy = outcome.best.energy * squared_unit;
  result.lower_bound = outcome.lower_bound * squared_unit;
  result.source_sample_size = sample.source.size();
  result.target_sample_size = sample.target.size();
  result.ignored = {problem.source.ignored, problem.target.ignored};
  for (std::size_t row = 0; row < outcome.best.matching.size(); ++row) {
    const int column = outcome.best.matching[row];
    if (column >= 0) result.pairs.push_back({sample.source.origin[row], sample.target.origin[column]});
  }
  if (!problem.swapped) return;
  std::swap(result.source_sample_size, result.target_sample_size);
  std::swap(result.ignored.source, result.ignored.target);
  for (Match& pair : result.pairs) std::swap(pair.source, pair.target);
  std::sort(result.pairs.begin(), result.pairs.end(),
            [](const Match& a, const Match& b) { return a.source < b.source; });
}

/// The verifier measures to samples of a mesh, which cut its corners. This measures to the faces themselves.
double rmse_of(const Problem& problem, const Hypothesis& chosen) {
  const bool onto_target = problem.target.faces() != nullptr;
  const Scan &mesh = onto_target ? problem.target : problem.source,
             &scan = onto_target ? problem.source : problem.target;
  if (chosen.features.kind != DataKind::Surfaces || !mesh.faces()) return chosen.features.rmse;
  const Pose mesh_from_scan = onto_target ? chosen.pose : inverted(chosen.pose);
  const double to_target = onto_target ? 1 : problem.motion.scale_of(chosen.pose);
  const std::vector<Point> points = spaced_sample(scan.points, 2 * kLargeSample);
  std::vector<double> squares(points.size(), NAN);
  problem.control.for_chunks(
      points.size(), kSmallSample, [&, faces = mesh.faces()](std::size_t begin, std::size_t end) {
        for (std::size_t at = begin; at < end; ++at) {
          const Point place = mesh_from_scan * points[at];
          if (const auto foot = faces->nearest_within(place, chosen.features.inlier_distance / to_target))
            squares[at] = (place - foot->point).squaredNorm();
        }
      });
  squares.erase(
      std::remove_if(squares.begin(), squares.end(), [](double square) { return std::isnan(square); }),
      squares.end());
  if (squares.empty()) return chosen.features.rmse;
  return to_target * std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0) /
                               static_cast<double>(squares.size()));
}

void report_pose(const Answer& answer, Result& result) {
  const Problem& problem = answer.problem;
  const Hypothesis& chosen = answer.chosen;
  const double unit = problem.user_unit(chosen.pose);
  result.transform = problem.in_user_coordinates(chosen.pose);
  result.overlap = chosen.features.overlap;
  result.rmse = rmse_of(problem, chosen) * unit;
  result.inlier_distance = chosen.features.inlier_distance * unit;
  result.refinement_iterations = answer.fit.iterations;

  const Decision& decision = answer.decision;
  result.verdict = decision.verdict;
  result.converged = decision.converged;
  result.cause = decision.cause;
  result.probability = decision.probability;
  result.suggested_scale = decision.mismatch ? decision.mismatch->scale : 0;
  for (const auto& [hypothesis, probability] : answer.copies)
    result.copies.push_back(
        {problem.in_user_coordinates(hypothesis.pose), probability, hypothesis.features.overlap});
  const MotionLimits& limits = problem.motion.limits;
  result.on_limit = limits.stops_rotation(chosen.pose) || limits.stops_translation(chosen.pose);
  if (decision.mismatch && decision.mismatch->tilted) result.rivals.push_back(*decision.mismatch->tilted);
  for (const Pose& rival : decision.rivals)
    result.rivals.push_back(
        problem.in_user_coordinates(limits.nearest(rival, problem.source.spread.centroid)));
}

void report_uncertainty(const Answer& answer, Result& result) {
  const Problem given = answer.problem.in_callers_order();
  const Uncertainty uncertainty =
      uncertainty_of(answer.problem, answer.chosen, answer.constrained, answer.fit);
  result.covariance = uncertainty.covariance(given.target.frame);
  Point::Map(result.centre.data()) = given.target.frame.place_of(uncertainty.centre);
  result.reason = reason_for(answer.decision, given, uncertainty);
}

void report_ruled_out(const Answer& answer, const RuledOut& ruled_out, Result& result) {
  std::vector<Pose> reported = answer.decision.rivals;
  if (answer.decision.verdict != Verdict::NoMatch) reported.push_back(answer.chosen.pose);
  if (reported.empty() != ruled_out.left.empty() || !ruled_out.leaves_only(reported, answer.problem.motion))
    return;
  result.exhaustive = true;
  result.exhaustive_distance = ruled_out.tolerance * answer.problem.target.frame.unit;
  result.exhaustive_strays = ruled_out.stray_share;
}

}  // namespace

Result result_of(const Answer& answer) {
  Result result;
  result.nodes = answer.coverage.nodes;
  report_matching(answer.matching, result);
  report_pose(answer, result);
  report_uncertainty(answer, result);
  if (answer.coverage.ruled_out) report_ruled_out(answer, *answer.coverage.ruled_out, result);
  result.reason += limit_advice(answer.problem.motion.limits, answer.chosen.pose);
  result.cut_short = answer.coverage.cut_short;
  if (result.cut_short) result.reason += kCutShortAdvice;
  return result;
}

}  // namespace pcl::concave
