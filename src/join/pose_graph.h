#pragma once

#include <vector>

#include "model/motion.h"
#include "support/control.h"

namespace pcl::concave {

/// Small motions are a rotation vector about the origin of a scan's frame, a translation, and the log of a
/// scale.
using Vector7 = Eigen::Matrix<double, 7, 1>;
using Matrix7 = Eigen::Matrix<double, 7, 7>;

/// A measurement of the pose between two scans.
struct Constraint {
  /// The small motion of the target's frame that takes the measured pose to this one.
  Vector7 error(const Pose& target_from_source) const;

  /// Weighted by the information.
  double squared_error(const Pose& target_from_source) const;

  /// The same measurement, from the target to the source.
  Constraint reversed() const;

  std::size_t source = 0, target = 0;
  Pose pose = Pose::Identity();
  /// The inverse covariance of error().
  Matrix7 information = Matrix7::Zero();
  /// The squared_error() at which it has half its weight. A right one exceeds this once in 25,000.
  double tolerance = 30;
};

/// Takes a small motion in a pose's source frame to the same motion in its target frame.
Matrix7 adjoint(const Pose& pose);

/// The small motion as a pose. Its scale leaves z alone in 2D.
Pose pose_of(const Vector7& motion, int dimension);

/// Of a positive definite matrix.
Matrix7 inverse_of(const Matrix7& matrix);

/// The least-squares poses of some scans, which the constraints must connect.
class PoseGraph {
 public:
  /// The scan at the index `fixed` among them stays where it is.
  PoseGraph(std::vector<std::size_t> scans, std::vector<Constraint> constraints, const Motion& motion,
            std::size_t fixed = 0);

  /// Improves the poses of its scans, among those of all, by Gauss-Newton steps with Cauchy's weights.
  void solve(std::vector<Pose>& poses) const;

  /// For each of its scans, the covariance of a small motion in its own frame. If the constraints disagree
  /// more than their information allows, it grows by as much.
  std::vector<Matrix7> covariances(const std::vector<Pose>& poses, const Control& control) const;

 private:
  struct Equations;
  Equations equations_at(const std::vector<Pose>& poses) const;
  /// Of a scan's first unknown. It is negative for the scan that stays.
  int row_of(std::size_t scan) const;

  /// In rising order.
  std::vector<std::size_t> scans_;
  std::vector<Constraint> constraints_;
  std::size_t fixed_;
  int dimension_;
  /// The entries of a small motion that the model has.
  std::vector<int> free_;
};

}  // namespace pcl::concave
