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

  /// Cauchy's.
  double weight_at(double squared_error) const { return 1 / (1 + squared_error / tolerance); }

  /// The same measurement, from the target to the source.
  Constraint reversed() const;

  std::size_t source = 0, target = 0;
  Pose pose = Pose::Identity();
  /// The inverse covariance of error().
  Matrix7 information = Matrix7::Zero();
  /// The squared_error() at which it has half its weight. A right one exceeds this once in 25,000.
  double tolerance = 30;
};

/// Of a point-to-plane residual, to a small motion.
inline Vector7 slope_of(const Point& place, const Point& normal) {
  Vector7 slope;
  slope << place.cross(normal), normal, place.dot(normal);
  return slope;
}

/// Takes a small motion in a pose's source frame to the same motion in its target frame.
Matrix7 adjoint(const Pose& pose);

/// The small motion as a pose. Its scale leaves z alone in 2D.
Pose pose_of(const Vector7& motion, int dimension);

/// Of a positive definite matrix.
Matrix7 inverse_of(const Matrix7& matrix);

/// A scan, a named point, or a frame such as a grid's.
struct Node {
  enum class Freedom { None, Position, Pose };

  /// Among all poses.
  std::size_t index;
  Freedom freedom;
};

/// The least-squares poses of some nodes. The constraints must tie each to one that stays where it is.
class PoseGraph {
 public:
  /// The nodes must be in rising order.
  PoseGraph(std::vector<Node> nodes, std::vector<Constraint> constraints, const Motion& motion);

  /// The nodes of some scans, of which those that are `fixed` stay. Both are in rising order.
  static std::vector<Node> nodes_of(const std::vector<std::size_t>& scans,
                                    const std::vector<std::size_t>& fixed);

  /// Improves the poses of its nodes, among those of all, by Gauss-Newton steps with Cauchy's weights.
  void solve(std::vector<Pose>& poses) const;

  /// How many times more the constraints disagree than their information allows, in squares, and at least 1.
  /// Each must measure a whole pose.
  double variance_factor(const std::vector<Pose>& poses) const;

  /// For each of its nodes, the covariance of a small motion in its own frame.
  std::vector<Matrix7> covariances(const std::vector<Pose>& poses, const Control& control) const;

  struct Forecast {
    std::vector<Matrix7> covariances;
    /// Of the normal matrix. It is NaN if some node is not held.
    double log_determinant;
  };
  /// How far the poses' own errors move the error() of some constraints, which need not be the graph's.
  Forecast forecast(const std::vector<Constraint>& asked, const std::vector<Pose>& poses,
                    const Control& control) const;

 private:
  struct Equations;
  /// How a quantity changes with a small motion of one node.
  struct Slope {
    std::size_t node;
    Matrix7 jacobian;
  };
  using Slopes = std::vector<Slope>;

  Equations equations_at(const std::vector<Pose>& poses) const;
  std::size_t node_at(std::size_t index) const;
  Slopes slopes_of(const Constraint& constraint, const Pose& target_from_source) const;
  Forecast propagate(const std::vector<Slopes>& quantities, const std::vector<Pose>& poses,
                     const Control& control) const;
  /// The entries of a small motion that a node has.
  const std::vector<int>& entries_of(std::size_t node) const {
    return entries_[static_cast<int>(nodes_[node].freedom)];
  }

  std::vector<Node> nodes_;
  std::vector<Constraint> constraints_;
  int dimension_;
  /// For each freedom.
  std::array<std::vector<int>, 3> entries_;
  /// Of each node's first unknown, and then the number of unknowns.
  std::vector<int> rows_ = {0};
};

}  // namespace pcl::concave
