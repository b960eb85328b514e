#include "deform/deformed_result.h"

#include <optional>
#include <sstream>

#include "deform/field.h"
#include "deform/flow.h"
#include "deform/set_search.h"
#include "deform/surface_search.h"
#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// Single points are matched in sets of up to so many, and in larger ones if they lie on no surface.
constexpr std::size_t kLargestSet = 1000, kLargestVolume = 3000;

WarpsFound search_warps(Framing& framing) {
  const WarpTask& task = framing.task;
  const auto [fewer, more] = std::minmax({task.source.size(), task.target.size()});
  std::optional<SampledSurface> surfaces[2];
  if (fewer >= fewest_with_normals(3)) {
    task.control.for_each(2, [&](std::size_t side) {
      surfaces[side].emplace(side == 0 ? task.source : task.target, task.motion.dimension);
    });
  }
  const bool are_surfaces = surfaces[0] && (surfaces[0]->is_thin || surfaces[1]->is_thin);
  if (surfaces[0] && more >= (are_surfaces ? kLargestSet : kLargestVolume))
    return warp_surfaces(task, *surfaces[0], *surfaces[1]);
  for (const int side : {0, 1}) {
    const Points& points = side == 0 ? task.source : task.target;
    if (points.size() > kLargestVolume) framing.keep_only(side, evenly_spread(points, kLargestSet));
  }
  WarpsFound of_points = warp_sets(task);
  // Sparse samples of one surface pair up too, but with less evidence for each than true partners give.
  constexpr double kOfEachPartner = 0.125;
  if (!are_surfaces || of_points.ranking[0].evidence > kOfEachPartner * static_cast<double>(fewer))
    return of_points;
  WarpsFound of_surfaces = warp_surfaces(task, *surfaces[0], *surfaces[1]);
  return of_surfaces.ranking[0].evidence > std::min(0.0, of_points.ranking[0].evidence) ? of_surfaces
                                                                                        : of_points;
}

void decide_among(const std::vector<WarpFound>& ranking, const Framing& framing, Result& result) {
  const WarpTask& task = framing.task;
  const WarpFound& winner = ranking[0];
  // Scans that share little have few contacts to show, but their rigid pose has been weighed on more
  // evidence. That speaks against their being unrelated, and not against a twin.
  const bool is_vouched =
      task.sure_pose && Spread(task.source).displacement(winner.warp.pose, *task.sure_pose) < kSameAnswer;
  const double evidence = winner.evidence + (is_vouched ? kSureLead : 0);
  double against = std::exp(-evidence);
  std::vector<const WarpFound*> answers = {&winner};
  for (const WarpFound& other : ranking) {
    const auto is_near = [&](const WarpFound* answer) {
      return distance_between(*answer, other) < kOtherWarp;
    };
    if (!std::isfinite(other.evidence) || std::any_of(answers.begin(), answers.end(), is_near)) continue;
    answers.push_back(&other);
    const double lead = lead_of(winner, other);
    against += std::exp(-lead);
    if (lead < kSureLead) result.rivals.push_back(framing.to_user(other.warp.pose));
  }
  result.probability = 1 / (1 + against);
  const bool matches = evidence > kLeastOdds, is_sure = result.probability > kLeastProbability;
  result.verdict = is_sure                             ? Verdict::Aligned
                   : matches && !result.rivals.empty() ? Verdict::Ambiguous
                                                       : Verdict::NoMatch;
  result.cause = is_sure                                ? Cause::None
                 : result.verdict == Verdict::Ambiguous ? Cause::Rivals
                                                        : Cause::WeakFit;
  result.converged = is_sure || (result.verdict == Verdict::Ambiguous && task.keeps_guess(winner.warp.pose));
  if (result.verdict != Verdict::Ambiguous) result.rivals.clear();
  result.reason = is_sure ? "one way to bend the source fits clearly better than any other found"
                  : result.converged
                      ? "other ways to bend the source fit about as well, and the one near the guess is kept"
                  : result.verdict == Verdict::Ambiguous
                      ? "several ways to bend the source fit about as well: give a rough pose as the guess"
                      : "no smooth deformation fits better than it would between unrelated shapes: they may "
                        "differ in shape or in units, "
                        "share too little, or have parts that moved on their own";
}

/// How far the field moves the source, and so how far the transform alone is from telling where a point goes.
void measure_deformation(const Problem& problem, Result& result) {
  Deformation& deformation = *result.deformation;
  const Field field(deformation);
  const Pose pose = as_pose(result.transform);
  Points places;
  double squares = 0;
  for (const Point& point : spaced_sample(problem.source.points, 4 * kLargeSample)) {
    const Point given = problem.source.frame.place_of(point);
    const double length = (pose.linear() * field.displacement_at(given)).norm();
    squares += length * length, deformation.max = std::max(deformation.max, length);
    places.emplace_back(pose * given);
  }
  deformation.rms = std::sqrt(squares / static_cast<double>(places.size()));
  const Spread spread(places);
  Point::Map(result.centre.data()) = spread.centroid;
  const double radius = spread.radius() > 0 ? spread.radius() : 1;
  const double variance = result.pairs.empty()
                              ? radius * radius
                              : std::pow(std::max(deformation.rms, kFloatRounding * radius), 2) +
                                    result.rmse * result.rmse / static_cast<double>(result.pairs.size());
  for (std::size_t axis = 0; axis < 6; ++axis)
    result.covariance[7 * axis] = variance / 3 / (axis < 3 ? radius * radius : 1);
}

Result best_deformation(const Problem& problem, const Options& options, const RigidStarts& rigid,
                        BatchSolver& solver) {
  Result result;
  problem.control.report({"refining"});
  Framing framing(problem, options, rigid, solver);
  const auto [basis, ranking] = search_warps(framing);
  const WarpFound& winner = ranking[0];
  result.transform = framing.to_user(winner.warp.pose);
  Points anchors;
  for (const Match& pair : winner.pairs) anchors.push_back(framing.task.source[pair.source]);
  const Deformation deformation = unfolded(basis.deformation_of(winner.warp), anchors, basis.rank(),
                                           problem.motion.dimension, problem.control);
  result.deformation = framing.to_user(deformation);
  result.overlap = winner.overlap;
  result.rmse = winner.rmse * framing.target_unit();
  result.source_sample_size = framing.task.source.size(),
  result.target_sample_size = framing.task.target.size();
  const Field field(deformation);
  for (const Match& pair : winner.pairs) {
    const Point& point = framing.task.source[pair.source];
    const double gap =
        framing.target_unit() *
        (winner.warp.pose * (point + field.displacement_at(point)) - framing.task.target[pair.target]).norm();
    result.energy += gap * gap, result.inlier_distance = std::max(result.inlier_distance, gap);
    result.pairs.push_back(framing.to_user(pair));
  }
  std::sort(result.pairs.begin(), result.pairs.end(),
            [](const Match& a, const Match& b) { return a.source < b.source; });
  decide_among(ranking, framing, result);
  std::ostringstream note;
  note << "the log odds of the likeliest fits are";
  for (const WarpFound& found : ranking) note << ' ' << found.evidence;
  problem.control.trace("deformation", note.str());
  return result;
}

}  // namespace

Result deformed_result(const Problem& problem, const Options& options,
                       const std::function<RigidStarts()>& search, BatchSolver& solver) {
  constexpr std::size_t kFewestPoints = 8;
  const auto [fewer, more] = std::minmax({problem.source.size(), problem.target.size()});
  Result result;
  if (fewer >= kFewestPoints && !problem.is_collinear()) {
    // Between small sets the rigid search takes longer than this one, and adds only poses that overlap
    // little.
    if (more < kLargestSet) result = best_deformation(problem, options, {}, solver);
    if (result.verdict == Verdict::NoMatch) {
      const RigidStarts rigid = search();
      if (rigid.is_sure || more >= kLargestSet) result = best_deformation(problem, options, rigid, solver);
    }
  } else {
    result.transform = search().poses.at(0);
    result.deformation.emplace();
    result.cause = Cause::TooFewPoints;
    result.reason = "so few points, or points on a line, could be bent onto any others";
  }
  measure_deformation(problem, result);
  result.ignored = {problem.source.ignored, problem.target.ignored};
  result.stop = problem.control.interruption().value_or(Stop::NodeLimit);
  return result;
}

}  // namespace pcl::concave
