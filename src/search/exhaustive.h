// The branch and bound over every pose of a few points, whose bound counts the points that must be strays.

#pragma once

#include "decide/decision.h"
#include "search/estimator.h"
#include "search/ruled_out.h"

namespace pcl::concave {

/// For an estimator of probes. It adds the poses that fit to the hypotheses.
Coverage search_for_probes(const Estimator& estimator, HypothesisSet& hypotheses, const Options& options,
                           bool brief, Random& random);

/// The same for other clouds, once poses were proposed for them, and with a small budget.
bool can_search_exhaustively(const Estimator& estimator, const HypothesisSet& hypotheses,
                             const Options& options);
Coverage search_beyond_proposals(const Estimator& estimator, HypothesisSet& hypotheses,
                                 const Options& options, Random& random);

}  // namespace pcl::concave
