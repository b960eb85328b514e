#pragma once

#include <pcl/concave/result.h>

#include <optional>

#include "decide/features.h"
#include "support/geometry.h"

namespace pcl::concave {

/// A pose, what was measured of it, and the log odds that follow from that. thresholds.h has the numbers
/// behind each question here.
struct Hypothesis {
  /// The clouds agree here in the way that two samples of one thing do.
  bool fits() const;
  /// It fits, and is likelier than no match by enough.
  bool is_likely() const;
  /// The part where they agree has enough shape to fix the pose.
  bool is_constrained() const;
  /// It fits with odds that chance seldom gives.
  bool is_strong() const;
  bool is_decisive() const { return is_strong() && is_constrained(); }
  /// Chance could fit as well, so it counts only if it also stands out from the others.
  bool is_marginal() const;
  /// Next to nothing speaks against it where the clouds meet.
  bool is_clean() const;
  /// Most contacts are farther off than the noise explains.
  bool is_loose() const;
  /// Most of the smaller surface lies on the other and cannot slide, whatever else speaks against it.
  bool covers_most() const;
  /// Most of the smaller cloud lies cleanly on the other and can slide there, as along a corridor.
  bool slides_throughout() const;
  /// Its textures are so alike that those of a wrong pose speak against that by differing.
  bool is_told_by_texture() const;
  /// So much speaks against it that a guess is no reason to believe it.
  bool is_contradicted() const;
  /// With the credit of a guess, it would beat a perfect fit.
  bool is_unbeatable() const;
  /// It is of surfaces or in a map, and leaves room for a variant's pose to be clearly likelier.
  bool may_be_beaten() const;
  /// What its log odds gain if the caller's guess was here.
  double guess_credit() const;

  Pose pose = Pose::Identity();
  Features features;
  double log_odds = 0;
  /// What it loses against a pose that is told by its texture.
  double unlikeness = 0;
};

inline double score_of(const Hypothesis& hypothesis) {
  return hypothesis.log_odds;
}

/// A scale along one axis of the caller's source.
struct Stretch {
  double factor;
  Point axis;
};

/// The hypothesis that no allowed pose is right, since the clouds differ by a mirror image, a scale or a
/// tilt.
struct Mismatch {
  Cause cause;
  /// The log odds of the best pose of that kind, plus the log of its prior.
  double posterior = 0;
  /// From source to target, in the caller's units, or zero unless it is one scale.
  double scale = 0;
  std::optional<Stretch> stretch = std::nullopt;
  bool in_degrees = false;
  /// For Cause::Rivals, the pose that tilts the source, between the caller's clouds. The model keeps it
  /// level.
  std::optional<std::array<double, 16>> tilted = std::nullopt;
};

}  // namespace pcl::concave
