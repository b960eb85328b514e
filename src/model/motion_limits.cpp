#include "model/motion_limits.h"

#include <algorithm>

namespace pcl::concave {
namespace {

/// In radians. A proposed pose is seldom off by more.
constexpr double kRoughTurn = 0.25;
/// A fit that ends within this share of a limit was stopped by it.
constexpr double kAtLimit = 1e-3;

}  // namespace

MotionLimits::MotionLimits(const Pose& guess, double angle, double distance)
    : rotation_(guess.linear().colwise().normalized()),
      place_(guess.translation()),
      angle_(angle),
      rough_cosine_(angle + kRoughTurn < M_PI ? std::cos(angle + kRoughTurn) : -HUGE_VAL),
      distance_(distance) {}

MotionLimits MotionLimits::inverse() const {
  MotionLimits other = *this;
  other.rotation_.transposeInPlace();
  std::swap(other.pivot_, other.place_);
  other.reversed_ = !reversed_;
  return other;
}

Point MotionLimits::turn_of(const Eigen::Matrix3d& linear) const {
  return rotation_vector(linear.colwise().normalized() * rotation_.transpose());
}

Point MotionLimits::shift_of(const Pose& pose) const {
  return reversed_ ? Point(inverted(pose) * place_ - pivot_) : Point(pose * pivot_ - place_);
}

bool MotionLimits::allows_rotation(const Eigen::Matrix3d& linear, double slack) const {
  return angle_ + slack >= M_PI || turn_of(linear).norm() <= angle_ + slack;
}

bool MotionLimits::allows_translation(const Pose& pose, double slack) const {
  if (!limits_translation()) return true;
  return shift_of(pose).norm() <= distance_ + (reversed_ ? slack / scale_of(pose) : slack);
}

bool MotionLimits::is_near(const Pose& pose, double blur) const {
  if (!any()) return true;
  const double trace = pose.linear().colwise().normalized().cwiseProduct(rotation_).sum();
  return (trace - 1) / 2 >= rough_cosine_ && allows_translation(pose, blur + kRoughTurn * pivot_.norm());
}

bool MotionLimits::may_turn(const Point& direction, const Point& image) const {
  return image.dot(rotation_ * direction) >= rough_cosine_;
}

bool MotionLimits::may_land(const Point& point, const Point& place, double scale, double blur) const {
  if (!limits_translation()) return true;
  const Point arm = scale * (point - pivot_);
  const double reach = (reversed_ ? scale : 1) * distance_ + blur;
  return (place - place_ - rotation_ * arm).norm() <= reach + std::min(2.0, angle_) * arm.norm();
}

Pose MotionLimits::nearest(Pose pose, const Point& anchor) const {
  if (!allows_rotation(pose.linear(), 0)) {
    const Point turn = turn_of(pose.linear());
    pose = make_pose(rotation_by((angle_ / turn.norm() - 1) * turn) * pose.linear(), anchor, pose * anchor);
  }
  if (allows_translation(pose, 0)) return pose;
  const Point shift = distance_ * shift_of(pose).normalized();
  return reversed_ ? make_pose(pose.linear(), pivot_ + shift, place_)
                   : make_pose(pose.linear(), pivot_, place_ + shift);
}

bool MotionLimits::stops_rotation(const Pose& pose) const {
  return limits_rotation() && angle_ > 0 && turn_of(pose.linear()).norm() > (1 - kAtLimit) * angle_;
}

bool MotionLimits::stops_translation(const Pose& pose) const {
  return limits_translation() && distance_ > 0 && shift_of(pose).norm() > (1 - kAtLimit) * distance_;
}

double MotionLimits::share_of_poses(int rotation_axes, int dimension, double reach) const {
  // Limits narrower than a refinement reaches leave no fewer answers.
  const double angle = std::clamp(angle_, kRoughTurn, M_PI),
               distance = std::max(distance_, kRoughTurn * reach / 2);
  const double of_rotations = (rotation_axes == 3 ? angle - std::sin(angle) : angle) / M_PI;
  return of_rotations * (distance < reach ? std::pow(distance / reach, dimension) : 1);
}

}  // namespace pcl::concave
