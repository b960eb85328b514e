#include "search/exhaustive.h"

#include <algorithm>

#include "decide/thresholds.h"
#include "search/claim_tracker.h"
#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// A laser scan has no more points than the first, and a catalogue of landmarks seldom more than the second.
constexpr std::size_t kMostInFlatScan = 2000, kMostSearchedAmong = 20'000;
constexpr std::size_t kFewestSearched = 5;
/// With more than three degrees of freedom, more strays than this leave too many cells alive.
constexpr double kLeastOverlapSearched = 0.75;
/// Of the points' spacing. Points with partners of their own need no more room, however exact they are.
constexpr double kPartnerGap = 0.1;

double median_spacing(const Points& points, const KdTree& tree) {
  std::vector<double> spacings;
  for (const int index : spaced_indices(points.size(), kSmallSample)) {
    std::uint32_t nearest[2];
    double squared[2];
    tree.nearest(points[index], 2, nearest, squared);
    spacings.push_back(std::sqrt(squared[1]));
  }
  return median(spacings);
}

Coverage search_exhaustively(const ExhaustiveTask& task, HypothesisSet& hypotheses, const Options& options,
                             Random& random) {
  const Problem& problem = task.estimator.problem;
  const auto count = static_cast<int>(task.probes.size());
  ClaimTracker tracker(task, hypotheses, random);
  SearchLimits limits;
  limits.nodes = options.node_limit.value_or(SIZE_MAX);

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

}  // namespace

bool RuledOut::leaves_only(const std::vector<Pose>& reported, const Motion& motion) const {
  constexpr double kDrift = kSameAnswer - Claim::kNear;
  return std::all_of(left.begin(), left.end(), [&](const Pose& pose) {
    return std::any_of(reported.begin(), reported.end(), [&](const Pose& other) {
      return probes.displacement(pose, other) < kDrift * motion.scale_of(pose) * probes.radius();
    });
  });
}

Coverage search_for_probes(const Estimator& estimator, HypothesisSet& hypotheses, const Options& options,
                           bool brief, Random& random) {
  // A core reads about a hundred million runs of distances a second.
  using Budget = ExhaustiveTask::Budget;
  const Budget budget = brief ? Budget{60'000'000, 60'000'000} : Budget{250'000'000, 400'000'000};
  const ProbePair& pair = *estimator.probes;
  Coverage coverage = search_exhaustively({estimator, pair.probes, *pair.fine->tree, pair.fine->gap, budget},
                                          hypotheses, options, random);
  coverage.cut_short = coverage.cut_short && !hypotheses.winner().is_strong();
  return coverage;
}

bool can_search_exhaustively(const Estimator& estimator, const HypothesisSet& hypotheses,
                             const Options& options) {
  const Problem& problem = estimator.problem;
  const Motion& motion = problem.motion;
  const std::size_t fewest = problem.source.size(), most = problem.target.size();
  if (options.search == Search::Simplicial || options.any_scale || options.allow_mirror || motion.is_linear())
    return false;
  if (problem.is_collinear() || problem.shape_dimension != motion.dimension || estimator.probes) return false;
  if (estimator.surfaces && estimator.surfaces->is_scan_in_map()) return true;
  if (fewest < kFewestSearched ||
      fewest > std::min(most, motion.dimension == 2 ? kMostInFlatScan : kWholeSetSize) ||
      most > kMostSearchedAmong)
    return false;
  if (motion.degrees_of_freedom() == 3) return true;

  const double overlap =
      problem.overlap.value_or(has_match(hypotheses) ? hypotheses.winner().features.overlap : 1);
  return motion.degrees_of_freedom() < 7 && overlap >= kLeastOverlapSearched;
}

Coverage search_beyond_proposals(const Estimator& estimator, HypothesisSet& hypotheses,
                                 const Options& options, Random& random) {
  const Problem& problem = estimator.problem;
  const bool in_map = estimator.surfaces && estimator.surfaces->is_scan_in_map();
  // A laser scan is otherwise done in hundredths of a second. A map has more places for each point that it
  // has.
  const std::size_t budget = in_map ? std::max<std::size_t>(60'000'000, 4000 * problem.target.size())
                             : problem.motion.dimension == 2 ? 4'000'000
                                                             : 30'000'000;
  // Most of a sweep's points lie on the nearest walls, which fit in many rooms.
  const Points probes =
      spaced_sample(in_map ? problem.source.subset(estimator.surfaces->source.representative).points
                           : problem.source.points,
                    kWholeSetSize);
  const Scan& target = problem.target;
  const auto tree = target.tree();
  const double gap = median_spacing(target.points, *tree) * (estimator.surfaces ? 1 : kPartnerGap);
  return search_exhaustively({estimator, probes, *tree, gap, {budget, budget}}, hypotheses, options, random);
}

}  // namespace pcl::concave
