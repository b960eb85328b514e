#pragma once

#include <vector>

#include "judge/candidate.h"
#include "model/motion.h"

namespace pcl::concave {

/// A source point and the target point that it landed next to.
struct Landing {
  int source, target;
  double squared_distance;
  /// The spacing of the points around there, in whichever cloud is denser.
  double spacing;
};

/// Weighs the evidence that points land on their partners more exactly than chance would have it.
class PointEvidence {
 public:
  /// Keeps the nearest landing on each target point, and of those the ones that are best explained as
  /// true pairs with a common noise level. `tried` source points were moved.
  PointEvidence(std::vector<Landing> landings, std::size_t tried, const Motion& motion, int shape_dimension);

  /// Nearest first.
  const std::vector<Landing>& pairs() const { return pairs_; }
  double mean_squared_distance() const;

  /// `smaller_size` is the number of points that could have been paired.
  Candidate candidate(const Pose& pose, double smaller_size) const;

 private:
  std::vector<Landing> pairs_;
  double log_poses_;
  /// The log of the likelihood ratio of true pairs against chance, less the cost of fitting the pose.
  double log_ratio_ = 0;
  /// The log of the number of ways to choose which points are paired.
  double log_choices_ = 0;
};

}  // namespace pcl::concave
