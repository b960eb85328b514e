#include "search/exhaustive.h"

#include <algorithm>

#include "decide/thresholds.h"
#include "search/claim_tracker.h"

namespace pcl::concave {

Coverage search_exhaustively(const Estimator& estimator, const ExhaustiveTask& task,
                             HypothesisSet& hypotheses, Random& random) {
  const Problem& problem = estimator.problem;
  const auto count = static_cast<int>(task.probes.size());
  ClaimTracker tracker(estimator, task, hypotheses, random);
  SearchLimits limits;
  limits.nodes = estimator.options.node_limit.value_or(SIZE_MAX);

  Coverage coverage;
  bool shown = false;
  while (limits.nodes > 0 && !tracker.is_spent() && !problem.control.interrupted() && tracker.start_pass()) {
    const PointSets sets =
        make_point_sets(task.probes, problem.target.points, count - tracker.claim().strays);
    FitRegions regions(sets, problem.motion, tracker, problem.control);
    Exploration end;
    do {
      end = explore(regions, limits, problem.control);
      coverage.nodes += end.nodes;
      limits.nodes -= std::min(limits.nodes, end.nodes);
    } while (end.stop == Stop::Proved && end.nodes > 0);
    shown = end.stop == Stop::Proved && !regions.has_dropped_cells();
    tracker.count_reads(regions.reads());
  }
  if (shown && tracker.holds() && !tracker.start_pass()) {
    const Claim& claim = tracker.claim();
    coverage.ruled_out = {claim.known, Spread(task.probes), claim.tolerance,
                          static_cast<double>(claim.strays) / count};
  }
  coverage.cut_short = !coverage.ruled_out && tracker.is_spent();
  return coverage;
}

bool RuledOut::leaves_only(const std::vector<Pose>& reported, const Motion& motion) const {
  constexpr double kDrift = kSameAnswer - Claim::kNear;
  return std::all_of(left.begin(), left.end(), [&](const Pose& pose) {
    return std::any_of(reported.begin(), reported.end(), [&](const Pose& other) {
      return probes.displacement(pose, other) < kDrift * motion.scale_of(pose) * probes.radius();
    });
  });
}

}  // namespace pcl::concave
