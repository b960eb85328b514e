#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "model/motion.h"
#include "problem/contact.h"
#include "support/random.h"
#include "support/small_matrices.h"
#include "surface/surface.h"

namespace pcl::concave {

/// Tukey's weight, for a residual as a share of the tolerance.
inline float robust_weight(float share) {
  const float rest = std::max(0.0F, 1 - share * share);
  return rest * rest;
}

/// One Gauss-Newton step that moves points onto planes (lines in 2D), within a motion's model and limits.
class PlaneFit {
 public:
  /// `centre` and `radius` describe the moved points roughly. They only condition the equations.
  PlaneFit(const Motion& motion, const Point& centre, double radius);

  /// `residual` is how far `moved` lies above its plane, along `normal`.
  void add(const Eigen::Vector3f& moved, const Eigen::Vector3f& normal, float residual, float weight) {
    const Eigen::Vector3f arm = (moved - centre_) * per_radius_;
    if (motion_.is_linear()) return add_linear(arm, normal, residual, weight);
    const Eigen::Vector3f torque = arm.cross(normal);
    Row row;
    row << normal.x(), normal.y(), normal.z(), torque.z(), torque.y(), torque.x(), arm.dot(normal), residual;
    for (int column = 0; column < sums_.cols(); ++column) sums_.col(column) += weight * row(column) * row;
  }

  /// Contacts that have their weights.
  void add(const Contacts& contacts) {
    for (const Contact& contact : contacts)
      add(contact.place, contact.normal, contact.residual, contact.weight);
  }

  /// Adds the samples that `pose` lays within `tolerance` of the surface, with agreeing normals.
  void add(const SurfelSample& samples, const Surface& surface, const Pose& pose, double tolerance);

  /// Adds what was added to another, of the same centre and radius.
  void add(const PlaneFit& other);
  /// The same for one in another frame, which `pose` takes to this one. Not for linear models.
  void add(const PlaneFit& other, const Pose& pose);

  /// The pose after the step, or nothing if no point was added. Where the clouds can slide, noise in the
  /// normals would push them along, so the step may be `damped`.
  std::optional<Pose> step(const Pose& pose, bool damped) const;

  /// The pose moved at random, so that the points leave their planes by about `distance`.
  Pose perturb(const Pose& pose, double distance, Random& random) const;

 private:
  /// Translation, rotation about z, y and x, scale, and the residual.
  using Row = Eigen::Matrix<float, 8, 1>;
  static constexpr int kMaxUnknowns = 12;
  /// One entry for each of unknowns().
  using Vector = std::array<double, kMaxUnknowns>;
  using Factors = SymmetricFactors<kMaxUnknowns>;

  /// Holds the product of a row and the change of the pose at a value.
  struct Pin {
    Vector row;
    double value;
  };

  std::optional<Pose> solve(const Pose& pose, bool damped, const std::vector<Pin>& pins) const;
  /// For a step from `pose` to `wanted`, which the limits cut short at `allowed`.
  std::vector<Pin> pins_for(const Pose& pose, const Pose& wanted, const Pose& allowed) const;
  void add_linear(const Eigen::Vector3f& arm, const Eigen::Vector3f& normal, float residual, float weight);
  /// Which entries of a row the model lets vary.
  std::vector<int> unknowns() const;
  double sum(int row, int column) const;
  double total_weight() const { return sum(0, 0) + sum(1, 1) + sum(2, 2); }
  /// Of the mean squared residual, damped.
  Factors curvature(const std::vector<int>& free, bool damped = false,
                    const std::vector<Pin>& pins = {}) const;
  Pose moved_by(const Pose& pose, const std::vector<int>& free, const Vector& change) const;

  const Motion& motion_;
  Eigen::Vector3f centre_;
  float per_radius_;
  Eigen::Matrix<float, 8, 8> sums_ = Eigen::Matrix<float, 8, 8>::Zero();
  /// For linear models: translation, the nine entries of the matrix, and the residual.
  std::vector<std::array<double, kMaxUnknowns + 1>> linear_sums_;
};

}  // namespace pcl::concave
