#pragma once

#include <pcl/concave/options.h>

#include <vector>

#include "model/moments.h"
#include "model/motion_limits.h"

namespace pcl::concave {

/// The poses that a search may return.
struct Motion {
  /// How far one axis of an affine map may stretch beyond either end of the scale range.
  static constexpr double kMaxStretch = 1.5;

  Model model = Model::Rigid;
  int dimension = 3;
  /// Both are 1 for the models without a scale.
  double min_scale = 1;
  double max_scale = 1;
  /// nearest() and fit() do not look at these.
  MotionLimits limits = {};

  /// Whether the model is a linear space of matrices rather than scaled rotations.
  bool is_linear() const { return model == Model::Affine || model == Model::AxisScale; }
  bool has_scale() const { return min_scale < max_scale; }
  int rotation_axes() const;
  int degrees_of_freedom() const;
  /// Those that are left once flat clouds lie in one plane.
  int freedom_of_shapes(int shape_dimension) const {
    return degrees_of_freedom() - (shape_dimension < dimension ? 3 : 0);
  }
  /// The fewest pairs that determine a pose.
  int min_pairs() const;

  /// A basis of the smallest linear space that holds the model's matrices. Column p of the paper's
  /// Jacobian J(x) is generator p times x. A new linear model needs only its list here.
  std::vector<Eigen::Matrix3d> generators() const;

  /// The geometric mean of a pose's stretches.
  double scale_of(const Pose& pose) const;

  /// The allowed matrix closest to `linear`.
  Eigen::Matrix3d nearest(const Eigen::Matrix3d& linear) const;

  /// The allowed pose closest to `pose` that moves `anchor` to the same place.
  Pose nearest(const Pose& pose, const Point& anchor) const;

  /// The matrix of a pose or of its mirror image. Poses are proposed in floats, so their rotations hold only
  /// to seven digits, and callers' libraries refuse those.
  Eigen::Matrix3d without_rounding(const Pose& pose) const;

  /// The least-squares pose for `pairs` pairs. A linear model's is moved into the allowed range afterwards.
  Pose fit(const Moments& moments, int pairs) const;

  /// The motion whose poses are the inverses of this one's.
  Motion inverse() const { return {model, dimension, 1 / max_scale, 1 / min_scale, limits.inverse()}; }

  /// The scaled rotations among this motion's poses.
  Motion without_stretch() const;
};

/// Whether the simplicial search uses the paper's approach one, whose energy has a penalty.
inline bool is_regularised(const Options& options, const Motion& motion) {
  return motion.is_linear() || options.simplicial.regularised;
}

/// The pose with the given matrix that lays the source's centroid on the target's.
Pose pose_through_centroids(const Eigen::Matrix3d& linear, const Moments& moments, int pairs);

/// The sum of |y - pose x|^2 over the pairs, for a pose that joins their centroids.
double squared_residual(const Eigen::Matrix3d& linear, const Moments& moments, int pairs);

}  // namespace pcl::concave
