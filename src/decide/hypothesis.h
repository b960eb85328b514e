#pragma once

#include "support/geometry.h"

namespace pcl::concave {

/// Odds of nine to one, as a difference of scores. A pose must lead by this to be called aligned.
inline constexpr double kSureLead = 2.2;

/// The score of a pose whose evidence is some `amount` that has no natural unit. A rival with three quarters
/// as much is then just too close.
inline double score_by_ratio(double amount) {
  return 8 * std::log1p(amount);
}

/// The log of the number of ways to choose `count` of `total`, by Stirling's formula.
inline double log_choices(double total, double count) {
  if (count <= 0 || count >= total) return 0;
  return count * std::log(total / count) + (total - count) * std::log(total / (total - count));
}

/// A pose with the evidence for it. Distances are in the target's normalised units.
struct Hypothesis {
  Pose pose = Pose::Identity();
  /// The log of the odds that this pose is right, against none of those found being so.
  double score = 0;
  /// What the score gains if the caller's guess was here.
  double guess_credit = 0;
  /// The clouds agree here in the way that two samples of one thing do.
  bool fits = false;
  /// Chance could fit as well, so the pose counts only if it also stands out from the others.
  bool marginal = false;
  /// The part where they agree has enough shape to fix the pose.
  bool constrained = false;
  /// The evidence is so strong that searching on would be wasted.
  bool decisive = false;
  /// With the credit of a guess, it would beat a perfect fit.
  bool unbeatable = false;
  /// Next to nothing speaks against it where the clouds meet.
  bool clean = false;
  /// One cloud is a closed model, and yet some of the other is not on it.
  bool leaves_over = false;
  /// So much speaks against it that a guess is no reason to believe it.
  bool contradicted = false;

  /// The share of the smaller cloud that has a partner.
  double overlap = 0;
  double rmse = 0;
  double inlier_distance = 0;
};

}  // namespace pcl::concave
