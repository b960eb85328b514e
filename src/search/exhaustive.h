// The branch and bound over every pose of a few points, whose bound counts the points that must be strays.

#pragma once

#include "search/claim_tracker.h"
#include "search/ruled_out.h"

namespace pcl::concave {

/// Adds the poses that fit to the hypotheses.
Coverage search_exhaustively(const ExhaustiveTask& task, HypothesisSet& hypotheses, const Options& options,
                             Random& random);

/// The same for an estimator of probes.
Coverage search_for_probes(const Estimator& estimator, HypothesisSet& hypotheses, const Options& options,
                           bool brief, Random& random);

/// For other clouds, once poses were proposed for them. Nothing unless the search has a chance, and is worth
/// its time.
std::optional<ExhaustiveTask> task_beyond_proposals(const Estimator& estimator,
                                                    const HypothesisSet& hypotheses, const Options& options);

}  // namespace pcl::concave
