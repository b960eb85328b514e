#pragma once

#include "support/geometry.h"

namespace pcl::concave {

/// How far a pose may be from the guess: in its rotation, and in where it puts the caller's source's
/// centroid.
class MotionLimits {
 public:
  /// None at all.
  MotionLimits() = default;
  /// For poses in the caller's order, whose source is centred. `angle` is in radians, and needs a guess that
  /// is a scaled rotation.
  MotionLimits(const Pose& guess, double angle, double distance);

  /// For the inverse poses.
  MotionLimits inverse() const;

  bool any() const { return limits_rotation() || limits_translation(); }
  bool limits_rotation() const { return angle_ < M_PI; }
  bool limits_translation() const { return std::isfinite(distance_); }
  bool fixes_rotation() const { return angle_ == 0; }

  /// Each allows for so much beyond its limit.
  bool allows_rotation(const Eigen::Matrix3d& linear, double slack = kNegligibleLength) const;
  bool allows_translation(const Pose& pose, double slack = kNegligibleLength) const;
  bool allows(const Pose& pose) const { return allows_rotation(pose.linear()) && allows_translation(pose); }
  /// Whether refining a rough pose could bring it within the limits. Its points are up to `blur` off.
  bool is_near(const Pose& pose, double blur) const;
  /// Whether a rough pose of this scale could take a direction to another, and a point to a place.
  bool may_turn(const Point& direction, const Point& image) const;
  bool may_land(const Point& point, const Point& place, double scale, double blur) const;

  /// The pose turned back about `anchor`, a point of the source, and then moved back, as far as it takes.
  Pose nearest(Pose pose, const Point& anchor) const;
  /// Whether a limit that is not zero holds the pose back.
  bool stops_rotation(const Pose& pose) const;
  bool stops_translation(const Pose& pose) const;

  /// The share of the poses that is left, if they would otherwise put the centroid anywhere within `reach`.
  double share_of_poses(int rotation_axes, int dimension, double reach) const;

  /// The point of the source whose place is limited.
  const Point& pivot() const { return pivot_; }

 private:
  /// From the guess, as a rotation vector.
  Point turn_of(const Eigen::Matrix3d& linear) const;
  /// From the guess, in the frame of the caller's target.
  Point shift_of(const Pose& pose) const;

  Eigen::Matrix3d rotation_ = Eigen::Matrix3d::Identity();
  /// The guess takes the first to the second.
  Point pivot_ = Point::Zero(), place_ = Point::Zero();
  double angle_ = HUGE_VAL;
  /// Of the widest turn of a rough pose.
  double rough_cosine_ = -HUGE_VAL;
  double distance_ = HUGE_VAL;
  /// Whether the caller's target is the source here.
  bool reversed_ = false;
};

}  // namespace pcl::concave
