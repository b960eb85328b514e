#pragma once

#include "support/geometry.h"

namespace pcl::concave {

/// The resistance of agreeing patches to small rigid motions. It multiplies one cloud's normal by the
/// other's, so that their independent noise does not pass for shape.
class Stiffness {
 public:
  explicit Stiffness(const Point& centre) : centre_(centre.cast<float>()) {}

  void add(const Eigen::Vector3f& point, const Eigen::Vector3f& normal, const Eigen::Vector3f& other_normal,
           float weight) {
    const Eigen::Vector3f arm = point - centre_;
    sums_.noalias() += (weight * row_of(arm, normal)) * row_of(arm, other_normal).transpose();
    arms_ += weight * arm;
    squared_arms_ += weight * arm.squaredNorm();
  }

  /// The least eigenvalue over the motions that matter, with rotations about the patches' own centroid.
  double weakest(int shape_dimension, int rotation_axes) const;

 private:
  static constexpr int kUnit = 6;

  static Eigen::Matrix<float, 8, 1> row_of(const Eigen::Vector3f& arm, const Eigen::Vector3f& normal) {
    const Eigen::Vector3f torque = arm.cross(normal);
    return {normal.x(), normal.y(), normal.z(), torque.x(), torque.y(), torque.z(), 1, 0};
  }

  Eigen::Vector3f centre_;
  Eigen::Matrix<float, 8, 8> sums_ = Eigen::Matrix<float, 8, 8>::Zero();
  Eigen::Vector3f arms_ = Eigen::Vector3f::Zero();
  double squared_arms_ = 0;
};

}  // namespace pcl::concave
