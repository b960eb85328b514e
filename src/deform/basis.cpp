#include "deform/basis.h"

#include <Eigen/Eigenvalues>

#include <algorithm>

namespace pcl::concave {
namespace {

Eigen::ArrayXd kernels_between(const Eigen::MatrixX3d& places, const Point& centre) {
  const Eigen::ArrayXd squares = (places.col(0).array() - centre.x()).square() +
                                 (places.col(1).array() - centre.y()).square() +
                                 (places.col(2).array() - centre.z()).square();
  Eigen::ArrayXd bell = (squares * (-0.5 / (kWidestKernel * kWidestKernel))).exp(),
                 sum = kKernelGains[0] * bell;
  for (std::size_t level = 1; level < kKernelGains.size(); ++level) {
    bell = bell.square().square();
    sum += kKernelGains[level] * bell;
  }
  return sum;
}

Eigen::MatrixX3d rows_of(const Points& points) {
  return Eigen::Matrix3Xd::Map(points[0].data(), 3, static_cast<Eigen::Index>(points.size())).transpose();
}

}  // namespace

Vectors vectors_of(const Points& points) {
  return rows_of(points).cast<float>();
}

Pose weighted_pose(const Vectors& sources, const Vectors& targets, const Eigen::VectorXf& weights,
                   const Motion& motion) {
  const Vectors weighted = sources.array().colwise() * (weights.array() / weights.sum());
  Moments moments;
  for (int a = 0; a < 3; ++a) {
    moments.value[Moments::kSource + a] = weighted.col(a).sum();
    moments.value[Moments::kTarget + a] = targets.col(a).dot(weights) / weights.sum();
    for (int b = 0; b < 3; ++b) {
      moments.value[Moments::cross(a, b)] = weighted.col(a).dot(targets.col(b));
      moments.value[Moments::square(a, b)] = weighted.col(a).dot(sources.col(b));
    }
  }
  return motion.fit(moments, 1);
}

Basis::Basis(const Points& points, int rank) {
  // A pivoted Cholesky factor chooses the centres, each where the others leave the most variance.
  constexpr double kExplained = 1e-7;
  const Eigen::MatrixX3d places = rows_of(points);
  const auto most = std::min<Eigen::Index>(places.rows(), rank + rank / 2);
  Eigen::MatrixXd factor(places.rows(), most);
  Eigen::VectorXd left =
      Eigen::VectorXd::Constant(places.rows(), kernels_between(places.topRows(1), points[0])(0));
  std::vector<Eigen::Index> pivots;
  for (Eigen::Index count = 0, pivot = 0; count < most && left.maxCoeff(&pivot) > kExplained; ++count) {
    factor.col(count) = (kernels_between(places, points[pivot]).matrix() -
                         factor.leftCols(count) * factor.row(pivot).head(count).transpose()) /
                        std::sqrt(left(pivot));
    left -= factor.col(count).cwiseAbs2();
    pivots.push_back(pivot), centres_.push_back(points[pivot]);
  }
  factor.conservativeResize(Eigen::NoChange, static_cast<Eigen::Index>(pivots.size()));
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> principal(factor.transpose() * factor);
  weights_ =
      principal.eigenvectors().rightCols(std::min<Eigen::Index>(rank, factor.cols())).rowwise().reverse();
  const Eigen::MatrixXd triangle = factor(pivots, Eigen::all).transpose();
  triangle.triangularView<Eigen::Upper>().solveInPlace(weights_);
}

Eigen::MatrixXf Basis::modes_at(const Points& places) const {
  const Eigen::MatrixX3d rows = rows_of(places);
  Eigen::MatrixXd kernels(rows.rows(), weights_.rows());
  for (Eigen::Index centre = 0; centre < kernels.cols(); ++centre)
    kernels.col(centre) = kernels_between(rows, centres_[centre]);
  return Eigen::MatrixXd(kernels * weights_).cast<float>();
}

Deformation Basis::deformation_of(const Warp& warp) const {
  Deformation deformation{1, kWidestKernel, {kKernelGains.begin(), kKernelGains.end()}, {{}}};
  auto& [centres, weights] = deformation.steps[0];
  const Eigen::Matrix3d back = inverted(warp.pose).linear();
  for (Eigen::Index centre = 0; centre < weights_.rows(); ++centre) {
    Point weight = Point::Zero();
    for (Eigen::Index mode = 0; mode < warp.coefficients.rows(); ++mode)
      weight += weights_(centre, mode) * warp.coefficients.row(mode).cast<double>();
    Point::Map(centres.emplace_back().data()) = centres_[centre];
    Point::Map(weights.emplace_back().data()) = back * weight;
  }
  return deformation;
}

Eigen::VectorXf Stiffness::deviations(int rank) const {
  Eigen::VectorXf all(rank);
  for (int mode = 0, band = 0; mode < rank; ++mode) {
    band += mode == kEnds[band] ? 1 : 0;
    all(mode) = static_cast<float>(std::sqrt(variances_[band]));
  }
  return all;
}

void Stiffness::learn(const Eigen::VectorXf& squares, const Eigen::VectorXf& fixed) {
  // The prior counts as one more coefficient, of this variance.
  constexpr double kUsual = 0.4, kLeast = 1e-3, kMost = 20;
  const auto rank = static_cast<int>(squares.size());
  for (int band = 0, first = 0; first < rank; first = kEnds[band++]) {
    const int count = std::min(kEnds[band], rank) - first;
    const double sum = variances_[band] * squares.segment(first, count).sum();
    variances_[band] = std::clamp((sum + kUsual) / (fixed.segment(first, count).sum() + 1), kLeast, kMost);
  }
}

Vectors Warp::moved(const Vectors& points, const Eigen::MatrixXf& modes) const {
  const Eigen::Affine3f placing = pose.cast<float>();
  Vectors places =
      points.lazyProduct(placing.linear().transpose()).rowwise() + placing.translation().transpose();
  for (int axis = 0; axis < 3; ++axis)
    places.col(axis).noalias() += modes.leftCols(coefficients.rows()) * coefficients.col(axis);
  return places;
}

}  // namespace pcl::concave
