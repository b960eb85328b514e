#pragma once

#include <vector>

#include "model/motion.h"
#include "verify/contact_sums.h"

namespace pcl::concave {

/// A small rigid motion in the target's frame, scaled so that it moves the overlap by about one unit.
struct Twist {
  /// The pose after `distance` times this motion.
  Pose applied(const Pose& pose, double distance) const;

  /// A rotation vector about `centre`, and a translation.
  Point turn, shift, centre;
  /// The mean squared residual that it causes.
  double information;
};

/// About how many axes, counted back from z, the model turns clouds. Flat ones stay in their plane.
int turning_axes(const Motion& motion, int shape_dimension);

/// The same motions, mixed so that as many as can be are translations. Those come first.
std::vector<Twist> untangled(const std::vector<Twist>& twists);

/// The information of agreeing patches to small rigid motions. It multiplies one cloud's normal by the
/// other's, so that their independent noise does not pass for shape.
class InformationMatrix {
 public:
  /// `origin` should be near the patches, since the sums are floats.
  explicit InformationMatrix(const Point& origin) : origin_(origin.cast<float>()) {}

  void add(const Eigen::Vector3f& point, const Eigen::Vector3f& normal, const Eigen::Vector3f& other_normal,
           float weight) {
    const Eigen::Vector3f arm = point - origin_;
    const Eigen::Matrix<float, 8, 1> own = row_of(arm, normal), other = weight * row_of(arm, other_normal);
    for (int column = 0; column < sums_.cols(); ++column) sums_.col(column) += other(column) * own;
    arms_ += weight * arm;
    squared_arms_ += weight * arm.squaredNorm();
  }

  /// Patches that were summed about the same origin.
  void add(const ContactSums& sums);

  double weight() const { return sums_(kUnit, kUnit); }
  Point centre() const;
  double radius() const;
  /// From 0 if the normals are parallel to 1 if they point every way alike.
  double variety(int shape_dimension) const;

  /// The model's independent rigid motions, weakest first. A scale gives way to each as far as that helps.
  std::vector<Twist> motions(const Motion& motion, int shape_dimension) const;

 private:
  static constexpr int kScale = 6, kUnit = 7;

  static Eigen::Matrix<float, 8, 1> row_of(const Eigen::Vector3f& arm, const Eigen::Vector3f& normal) {
    const Eigen::Vector3f torque = arm.cross(normal);
    return {normal.x(), normal.y(), normal.z(), torque.x(), torque.y(), torque.z(), arm.dot(normal), 1};
  }

  Point mean_arm() const { return weight() > 0 ? Point(arms_.cast<double>() / weight()) : Point::Zero(); }
  /// The mean product of the residuals that two combinations of a row's entries cause.
  double coupling(const double* first, const double* second) const;

  Eigen::Vector3f origin_;
  Eigen::Matrix<float, 8, 8> sums_ = Eigen::Matrix<float, 8, 8>::Zero();
  Eigen::Vector3f arms_ = Eigen::Vector3f::Zero();
  double squared_arms_ = 0;
};

}  // namespace pcl::concave
