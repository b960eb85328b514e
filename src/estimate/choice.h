#pragma once

#include "estimate/estimator.h"

namespace pcl::concave {

/// One way to see two clouds.
struct EstimatorChoice {
  MakeEstimator make;
  /// Whether any doubt calls for the next way, rather than only there being no match.
  bool needs_second_opinion = false;
};

/// The ways to see a problem's clouds, in the order to try them. A `brief` search is that of a variant.
std::vector<EstimatorChoice> choose_estimators(const Problem& problem, const Options& options, bool brief);

}  // namespace pcl::concave
