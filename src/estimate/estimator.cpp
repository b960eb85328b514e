#include "estimate/estimator.h"

#include "decide/log_odds.h"
#include "decide/thresholds.h"
#include "propose/axis_proposer.h"
#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

/// What `step` makes of each pose, in parallel. Once the run is interrupted, all but the first that are still
/// waiting are dropped.
template <class Step>
auto map_poses(const std::vector<Pose>& poses, const Control& control, const Step& step) {
  using Outcome = decltype(step(Pose()));
  std::vector<std::optional<Outcome>> outcomes(poses.size());
  control.for_each(poses.size(), [&](std::size_t index) {
    if (index == 0 || !control.interrupted()) outcomes[index] = step(poses[index]);
  });
  std::vector<Outcome> done;
  done.reserve(poses.size());
  for (const std::optional<Outcome>& outcome : outcomes) {
    if (outcome) done.push_back(*outcome);
  }
  return done;
}

}  // namespace

Estimator::Estimator(const Problem& pair, const Options& settings, DataKind data)
    : problem(pair), options(settings), kind(data), make_for_parts(estimator_of_points) {}

void Estimator::add_axis_proposer(const Spread& spread,
                                  std::vector<std::unique_ptr<Proposer>>& proposers) const {
  proposers.push_back(std::make_unique<AxisProposer>(spread, problem.target.spread, problem.motion));
}

std::vector<Pose> Estimator::shortlist(const std::vector<Pose>& poses, std::size_t count) const {
  std::vector<ScoredPose> scored = map_poses(poses, problem.control, [&](const Pose& pose) {
    const Pose rough = move(pose, Refinement::Coarse);
    return ScoredPose{rough, coarse_score(rough)};
  });
  keep_distinct(scored, source, resolution, count);
  return poses_of(scored);
}

Hypothesis Estimator::verify(const Pose& pose) const {
  const Pose allowed = problem.motion.limits.nearest(pose, problem.source.spread.centroid);
  const Features features = within_share_of_poses(measure(allowed), problem.share_of_poses());
  return {allowed, features, log_odds_of(features, options.calibration),
          unlikeness_of(features, options.calibration)};
}

Hypothesis Estimator::refine(const Pose& pose) const {
  Hypothesis free = verify(move(pose, Refinement::Full));
  if (free.is_constrained() || !free.fits() || free.log_odds < -kClearLead) return free;
  // A pose that can slide has drifted, so it is refined again with damping, if it fits that way too.
  const Hypothesis damped = verify(move(pose, Refinement::Damped));
  return damped.fits() ? damped : free;
}

std::vector<Hypothesis> Estimator::refine_each(const std::vector<Pose>& poses) const {
  return map_poses(poses, problem.control, [&](const Pose& pose) { return refine(pose); });
}

std::vector<Hypothesis> Estimator::perturb(const std::vector<Pose>& poses, Random& random) const {
  std::vector<Pose> starts;
  for (const Pose& pose : poses) {
    for (const Pose& start : perturbations(pose, random)) starts.push_back(start);
  }
  return map_poses(starts, problem.control,
                   [&](const Pose& start) { return verify(move(start, Refinement::Narrow)); });
}

std::vector<Hypothesis> Estimator::slide(const Pose& pose, double distance) const {
  const std::vector<Twist> weakest = motions(pose);
  if (weakest.empty()) return {};
  return refine_each({weakest.front().applied(pose, distance), weakest.front().applied(pose, -distance)});
}

}  // namespace pcl::concave
