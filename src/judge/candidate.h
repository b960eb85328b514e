#pragma once

#include "support/geometry.h"

namespace pcl::concave {

/// A pose with the evidence for it. Distances are in the target's normalised units.
struct Candidate {
  Pose pose = Pose::Identity();
  /// Ranks the poses of one pair of clouds. It is never negative, and ratios of scores are meaningful.
  double score = 0;
  /// By how much the score must beat the next pose's, however small both are, to be more than chance.
  double least_lead = 0;
  /// The clouds agree here over a fair area, better than unrelated clouds do.
  bool fits = false;
  /// Chance could fit as well, so the pose counts only if it also stands out from the others.
  bool marginal = false;
  /// The part where they agree has enough shape to fix the pose.
  bool pinned = false;
  /// The evidence is so strong that searching on would be wasted.
  bool decisive = false;
  /// No other pose could score enough more to win against it as the guess.
  bool unbeatable = false;

  /// The share of the smaller cloud that has a partner.
  double overlap = 0;
  double rmse = 0;
  double inlier_distance = 0;
};

}  // namespace pcl::concave
