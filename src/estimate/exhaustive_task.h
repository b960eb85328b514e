#pragma once

#include "decide/hypothesis_set.h"
#include "problem/problem.h"

namespace pcl::concave {

/// The clouds as an exhaustive search sees them: some of the source's points, and all of the target's.
struct ExhaustiveTask {
  Points probes;
  /// Holds the target's points, or most of them.
  std::shared_ptr<const KdTree> target;
  /// How far a point can be from the target's points and still be on the surface that they sample.
  double gap;
  /// In runs of distances read, so that answers repeat.
  struct Budget {
    std::size_t in_doubt, beside_winner;
  } budget;
  /// Whether most probes may lie outside the overlap. The tolerance is then the gap, whatever they need.
  bool is_partial = false;
  /// The winner so far after its final fit, which on dense scans may move it by more than a claim allows.
  std::optional<Pose> fitted = std::nullopt;
};

/// Whether the exhaustive search knows this kind of motion, and the caller has not asked for another search.
bool suits_exhaustive_search(const Problem& problem, const Options& options);

/// A task whose gap is so many `spacings` of the target's points.
ExhaustiveTask task_for(const Problem& problem, Points probes, double spacings, std::size_t budget);
/// The same for a sample of the source, if the clouds have few enough points.
std::optional<ExhaustiveTask> task_for_few_points(const Problem& problem, const HypothesisSet& hypotheses,
                                                  double spacings);

}  // namespace pcl::concave
