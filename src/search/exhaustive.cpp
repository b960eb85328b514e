#include "search/exhaustive.h"

#include <algorithm>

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

bool is_affordable(const Problem& problem, const Options& options, const Seeding& seeding) {
  const Motion& motion = problem.motion;
  const std::size_t fewest = problem.source.size(), most = problem.target.size();
  if (options.search == Search::Simplicial || options.any_scale || options.allow_mirror || motion.is_linear())
    return false;
  if (problem.is_collinear() || problem.shape_dimension != motion.dimension ||
      seeding.strategy.sees_few_on_surface())
    return false;
  if (fewest < kFewestSearched || fewest > (motion.dimension == 2 ? kMostInFlatScan : kWholeSetSize) ||
      most < fewest || most > kMostSearchedAmong)
    return false;
  if (motion.degrees_of_freedom() == 3) return true;
  const double overlap =
      problem.overlap.value_or(seeding.is_usable() ? seeding.standings.winner().features.overlap : 1);
  return motion.degrees_of_freedom() < 7 && overlap >= kLeastOverlapSearched;
}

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

}  // namespace

bool RuledOut::leaves_only(const std::vector<Pose>& reported, const Motion& motion) const {
  constexpr double kDrift = kSameAnswer - Claim::kNear;
  return std::all_of(left.begin(), left.end(), [&](const Pose& pose) {
    return std::any_of(reported.begin(), reported.end(), [&](const Pose& other) {
      return probes.displacement(pose, other) < kDrift * motion.scale_of(pose) * probes.radius();
    });
  });
}

bool search_exhaustively(const ExhaustiveTask& task, const Options& options, Seeding& seeding) {
  const Problem& problem = task.problem;
  const auto count = static_cast<int>(task.probes.size());
  StandingsReferee referee(task, seeding);
  SearchLimits limits;
  limits.nodes = options.node_limit.value_or(SIZE_MAX);

  bool shown = false;
  while (limits.nodes > 0 && !referee.is_spent() && !problem.control.interrupted() && referee.start_pass()) {
    const PointSets sets =
        make_point_sets(task.probes, problem.target.points, count - referee.claim().strays);
    FitRegions regions(sets, problem.motion, referee, problem.control);
    Exploration end;
    do {
      end = explore(regions, limits, problem.control);
      seeding.nodes += end.nodes;
      limits.nodes -= std::min(limits.nodes, end.nodes);
    } while (end.stop == Stop::Proved && end.nodes > 0);
    shown = end.stop == Stop::Proved && !regions.has_dropped_cells();
    referee.count_reads(regions.reads());
  }
  if (!shown || !referee.holds() || referee.start_pass()) return !referee.is_spent();
  const Claim& claim = referee.claim();
  seeding.ruled_out = {claim.known, Spread(task.probes), claim.tolerance,
                       static_cast<double>(claim.strays) / count};
  return true;
}

void search_beyond_seeds(const Problem& problem, const Options& options, Seeding& seeding) {
  // In runs of distances read. A laser scan is otherwise done in hundredths of a second.
  constexpr ExhaustiveTask::Budget kFlatBudget{4'000'000, 4'000'000}, kSpatialBudget{30'000'000, 30'000'000};
  if (!is_affordable(problem, options, seeding)) return;

  const KdTree tree(problem.target.points);
  const double gap =
      median_spacing(problem.target.points, tree) * (seeding.strategy.sees_surfaces() ? 1 : kPartnerGap);
  const Points probes = spaced_sample(problem.source.points, kWholeSetSize);
  search_exhaustively(
      {problem, probes, tree, gap, problem.motion.dimension == 2 ? kFlatBudget : kSpatialBudget}, options,
      seeding);
}

}  // namespace pcl::concave
