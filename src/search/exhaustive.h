#pragma once

#include "search/pipeline.h"

namespace pcl::concave {

/// The clouds as an exhaustive search sees them: some of the source's points, and all of the target's.
struct ExhaustiveTask {
  const Problem& problem;
  Points probes;
  /// Holds the target's points, or most of them.
  const KdTree& target;
  /// How far a point can be from the target's points and still be on the surface that they sample.
  double gap;
  /// In runs of distances read, so that answers repeat.
  struct Budget {
    std::size_t in_doubt, beside_winner;
  } budget;
};

/// Branches over every pose, adds those that fit to the standings, and sets the seeding's `ruled_out` if it
/// finishes. False if its budget ran out.
bool search_exhaustively(const ExhaustiveTask& task, const Options& options, Seeding& seeding);

/// The same after the seeds, with a small budget, if the clouds are small or flat enough for that to have a
/// chance.
void search_beyond_seeds(const Problem& problem, const Options& options, Seeding& seeding);

}  // namespace pcl::concave
