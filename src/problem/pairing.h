#pragma once

#include <vector>

#include "model/motion.h"

namespace pcl::concave {

/// A source point and the target point that it landed next to.
struct Landing {
  int source, target;
  double squared_distance;
  /// PointSet::log_room there, in whichever cloud has less.
  double log_room;
};

/// Which points land on partners under a pose, more exactly than chance would have it.
struct Pairing {
  /// Keeps the nearest landing on each target point, and of those the ones that are best explained as
  /// true pairs with a common noise level.
  Pairing(std::vector<Landing> landings, const Motion& motion, int shape_dimension);

  double mean_squared_distance() const;

  /// Nearest first.
  std::vector<Landing> pairs;
  /// The log of the likelihood ratio of true pairs against chance, less the cost of fitting the pose.
  double log_ratio = 0;
};

}  // namespace pcl::concave
