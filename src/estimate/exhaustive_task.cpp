#include "estimate/exhaustive_task.h"

#include "decide/decision.h"
#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// A laser scan has no more points than the first, and a catalogue of landmarks seldom more than the second.
constexpr std::size_t kMostInFlatScan = 2000, kMostSearchedAmong = 20'000;
constexpr std::size_t kFewestSearched = 5;
/// With more than three degrees of freedom, more strays than this leave too many cells alive.
constexpr double kLeastOverlapSearched = 0.75;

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

bool has_few_enough_points(const Problem& problem, const HypothesisSet& hypotheses) {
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

}  // namespace

bool suits_exhaustive_search(const Problem& problem, const Options& options) {
  return options.search != Search::Simplicial && !options.any_scale && !options.allow_mirror &&
         !problem.motion.is_linear() && problem.shape_dimension == problem.motion.dimension;
}

ExhaustiveTask task_for(const Problem& problem, Points probes, double spacings, std::size_t budget) {
  const std::shared_ptr<const KdTree> tree = problem.target.tree();
  return {std::move(probes), tree, spacings * median_spacing(problem.target.points, *tree), {budget, budget}};
}

std::optional<ExhaustiveTask> task_for_few_points(const Problem& problem, const HypothesisSet& hypotheses,
                                                  double spacings) {
  if (!has_few_enough_points(problem, hypotheses)) return std::nullopt;
  // A laser scan is otherwise done in hundredths of a second.
  return task_for(problem, spaced_sample(problem.source.points, kWholeSetSize), spacings,
                  problem.motion.dimension == 2 ? 4'000'000 : 30'000'000);
}

}  // namespace pcl::concave
