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

using Budget = ExhaustiveTask::Budget;

/// `spacings` of the target's points make the gap.
ExhaustiveTask task_for(const Estimator& estimator, Points probes, double spacings, std::size_t budget) {
  const Scan& target = estimator.problem.target;
  const std::shared_ptr<const KdTree> tree = target.tree();
  return {
      estimator, std::move(probes), tree, spacings * median_spacing(target.points, *tree), {budget, budget}};
}

bool has_few_enough_points(const Estimator& estimator, const HypothesisSet& hypotheses) {
  const Problem& problem = estimator.problem;
  const Motion& motion = problem.motion;
  const std::size_t fewest = problem.source.size(), most = problem.target.size();
  if (fewest < kFewestSearched ||
      fewest > std::min(most, motion.dimension == 2 ? kMostInFlatScan : kWholeSetSize) ||
      most > kMostSearchedAmong)
    return false;
  if (motion.degrees_of_freedom() == 3) return true;

  const double overlap =
      problem.overlap.value_or(has_match(hypotheses) ? hypotheses.winner().features.overlap : 1);
  return motion.degrees_of_freedom() < 7 && overlap >= kLeastOverlapSearched;
}

ExhaustiveTask among_few_points(const Estimator& estimator) {
  const Problem& problem = estimator.problem;
  // A laser scan is otherwise done in hundredths of a second.
  return task_for(estimator, spaced_sample(problem.source.points, kWholeSetSize),
                  estimator.surfaces ? 1 : kPartnerGap,
                  problem.motion.dimension == 2 ? 4'000'000 : 30'000'000);
}

ExhaustiveTask in_map(const Estimator& estimator) {
  const Problem& problem = estimator.problem;
  // Evenly along the sweep, since most of its points lie on the nearest walls, which fit in many rooms.
  return task_for(
      estimator,
      problem.source.subset(spaced_sample(estimator.surfaces->source.representative, kWholeSetSize)).points,
      1, std::max<std::size_t>(60'000'000, 4000 * problem.target.size()));
}

ExhaustiveTask on_dense_scans(const Estimator& estimator, Search search) {
  // Any ground lies on any ground, so it gets just enough probes to fix the height. The rest are on upright
  // faces, which a tilt of a degree or two moves mostly along themselves.
  constexpr double kUprightCosine = 0.5, kWeightOfGround = 0.1;
  // In voxels. Look-alike places meet a wider tolerance, and the winner itself misses a narrower one.
  constexpr double kTolerance = 0.6;
  const Problem& problem = estimator.problem;
  const Surface& surface = estimator.surfaces->source;
  std::vector<double> weights;
  for (const Surfel& surfel : surface.surfels) {
    const bool is_ground = problem.motion.model == Model::Yaw && std::abs(surfel.normal.z()) > kUprightCosine;
    weights.push_back(is_ground ? kWeightOfGround : 1);
  }
  Points probes;
  for (const int index : weighted_indices(weights, kWholeSetSize))
    probes.push_back(problem.source.points[surface.representative[index]]);
  const std::size_t budget = search == Search::Certified ? 300'000'000 : 100'000'000;
  return {estimator,        probes, problem.target.tree(), kTolerance * estimator.surfaces->target.voxel,
          {budget, budget}, true};
}

}  // namespace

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
  const Budget budget = brief ? Budget{60'000'000, 60'000'000} : Budget{250'000'000, 400'000'000};
  const ProbePair& pair = *estimator.probes;
  Coverage coverage = search_exhaustively(
      {estimator, pair.probes, std::shared_ptr<const KdTree>(pair.fine, &*pair.fine->tree), pair.fine->gap,
       budget},
      hypotheses, options, random);
  coverage.cut_short = coverage.cut_short && !hypotheses.winner().is_strong();
  return coverage;
}

std::optional<ExhaustiveTask> task_beyond_proposals(const Estimator& estimator,
                                                    const HypothesisSet& hypotheses, const Options& options) {
  const Problem& problem = estimator.problem;
  const Motion& motion = problem.motion;
  if (options.search == Search::Simplicial || options.any_scale || options.allow_mirror || motion.is_linear())
    return std::nullopt;
  if (problem.is_collinear() || problem.shape_dimension != motion.dimension || estimator.probes)
    return std::nullopt;
  if (estimator.surfaces && estimator.surfaces->is_scan_in_map()) return in_map(estimator);
  if (has_few_enough_points(estimator, hypotheses)) return among_few_points(estimator);
  if (estimator.kind != DataKind::Surfaces || motion.has_scale()) return std::nullopt;
  const bool is_wanted = options.search == Search::Certified || !has_clear_winner(hypotheses);
  if (motion.limits.fixes_rotation() || (motion.model == Model::Yaw && is_wanted))
    return on_dense_scans(estimator, options.search);
  return std::nullopt;
}

}  // namespace pcl::concave
