#pragma once

#include <pcl/concave/result.h>

#include <array>

#include "model/motion.h"

namespace pcl::concave {

/// A row for each point or mode, and a column for each axis.
using Vectors = Eigen::Matrix<float, Eigen::Dynamic, 3>;

Vectors vectors_of(const Points& points);

/// The allowed pose that best lays weighted points on others.
Pose weighted_pose(const Vectors& sources, const Vectors& targets, const Eigen::VectorXf& weights,
                   const Motion& motion);

/// The prior of a deformation is a Gaussian process whose kernel is a sum of Gaussians, each half as wide as
/// the last. These are the width of the first, in radii of the source, and the variance of each.
inline constexpr double kWidestKernel = 2;
inline constexpr std::array<double, 5> kKernelGains = {0.12, 0.0225, 0.0027, 0.0007, 0.0007};

/// A similarity, and a smooth displacement after it.
struct Warp {
  /// `modes` are those at the `points`, and at least as many as it has.
  Vectors moved(const Vectors& points, const Eigen::MatrixXf& modes) const;

  Pose pose = Pose::Identity();
  Vectors coefficients = {};
};

/// The leading modes of that prior on a cloud, each as large as its standard deviation, from the smoothest
/// on.
class Basis {
 public:
  /// It has at most `rank` of them.
  Basis(const Points& points, int rank);

  int rank() const { return static_cast<int>(weights_.cols()); }
  /// A row for each place, and a column for each mode.
  Eigen::MatrixXf modes_at(const Points& places) const;
  /// The displacement of a warp, taken back to before its pose.
  Deformation deformation_of(const Warp& warp) const;

 private:
  Points centres_;
  /// From modes to kernels.
  Eigen::MatrixXd weights_;
};

/// Modes of about one smoothness share a factor on their variances, which is learned from the data.
class Stiffness {
 public:
  explicit Stiffness(double variance = 1) { variances_.fill(variance); }

  /// The factor on each of the first modes.
  Eigen::VectorXf deviations(int rank) const;
  /// One step of MacKay's evidence maximisation. Each mode has the squared size of its coefficients, in its
  /// own deviations, and the number of them that the data has fixed.
  void learn(const Eigen::VectorXf& squares, const Eigen::VectorXf& fixed);

 private:
  static constexpr std::array<int, 5> kEnds = {4, 12, 28, 56, 1000};
  std::array<double, kEnds.size()> variances_{};
};

}  // namespace pcl::concave
