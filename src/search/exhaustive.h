// The branch and bound over every pose of a few points, whose bound counts the points that must be strays.

#pragma once

#include "estimate/estimator.h"
#include "search/ruled_out.h"

namespace pcl::concave {

/// Adds the poses that fit to the hypotheses.
Coverage search_exhaustively(const Estimator& estimator, const ExhaustiveTask& task,
                             HypothesisSet& hypotheses, Random& random);

}  // namespace pcl::concave
