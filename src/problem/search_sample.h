#pragma once

#include "problem/problem.h"

namespace pcl::concave {

/// The points that the branch and bound matches one to one.
struct SearchSample {
  /// Samples large clouds to one density, supposing that the source is to be scaled by `scale`.
  SearchSample(const Problem& problem, double scale);

  /// All of the target, and as much of the source as a whole set holds.
  explicit SearchSample(const Problem& problem);

  /// The number of pairs that corresponds to a share of the smaller cloud.
  int pairs_for(double overlap, const Motion& motion) const;

  Cloud source, target;
  /// Whether both are small sets, with none of their points left out.
  bool whole;
};

}  // namespace pcl::concave
