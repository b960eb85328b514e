#include "deform/plane_step.h"

#include <Eigen/Cholesky>

namespace pcl::concave {
namespace {

/// A small motion is a rotation vector, a shift, and a change of scale in its deviations.
constexpr int kMotion = 7;

/// From the unknowns to the coefficients, axis by axis, of the field's modes and of four more: a constant and
/// the three coordinates, in which a small motion is linear.
Eigen::MatrixXd coefficients_of_unknowns(Eigen::Index rank, const Motion& motion, double scale_deviation) {
  const Eigen::Index width = rank + 4, first = 3 * rank;
  Eigen::MatrixXd map = Eigen::MatrixXd::Zero(3 * width, first + kMotion);
  for (int axis = 0; axis < motion.dimension; ++axis) {
    const Eigen::Index constant = axis * width + rank;
    const int next = (axis + 1) % 3, last = (axis + 2) % 3;
    map.block(axis * width, axis * rank, rank, rank).setIdentity();
    map(constant, first + 3 + axis) = 1;
    map(constant + 1 + last, first + next) = 1, map(constant + 1 + next, first + last) = -1;
    map(constant + 1 + axis, first + 6) = scale_deviation;
  }
  return map;
}

}  // namespace

std::optional<PlaneStep> plane_step(const Pose& pose, const PlanePulls& pulls, const PlanePrior& prior,
                                    const Motion& motion, bool learns) {
  const Eigen::Index count = pulls.modes.rows(), rank = pulls.modes.cols(), width = rank + 4;
  const Eigen::RowVector3d centre =
      pulls.precisions.transpose().lazyProduct(pulls.bases) / pulls.precisions.sum();
  const Eigen::ArrayXd roots = pulls.precisions.cwiseSqrt();
  Eigen::MatrixXd modes(count, width);
  modes << pulls.modes * prior.deviations.cast<double>().asDiagonal(), Eigen::VectorXd::Ones(count),
      pulls.bases.rowwise() - centre;
  modes.array().colwise() *= roots;
  const auto normals = pulls.normals.array();
  const Eigen::ArrayXd wanted =
      pulls.heights.array() + (pulls.displacements.array() * normals).rowwise().sum();
  const Eigen::MatrixX3d forces =
      (normals.colwise() * wanted + prior.damping * pulls.displacements.array()).colwise() * roots;

  Eigen::MatrixXd products(3 * width, 3 * width), right(3 * width, 1), block(width, width), scaled;
  for (int axis = 0; axis < 3; ++axis) {
    right.col(0).segment(axis * width, width).noalias() = modes.transpose() * forces.col(axis);
    for (int other = 0; other <= axis; ++other) {
      scaled = modes.array().colwise() *
               (normals.col(axis) * normals.col(other) + (axis == other ? prior.damping : 0));
      block.triangularView<Eigen::Lower>() = modes.transpose() * scaled;
      products.block(axis * width, other * width, width, width) = block.selfadjointView<Eigen::Lower>();
      products.block(other * width, axis * width, width, width) = block.selfadjointView<Eigen::Lower>();
    }
  }
  const double scale_deviation = motion.has_scale() ? prior.scale_deviation : 0;
  const Eigen::MatrixXd map = coefficients_of_unknowns(rank, motion, scale_deviation);
  Eigen::MatrixXd normal = map.transpose() * (products * map), solved = map.transpose() * right;
  normal.diagonal().array() += 1;
  if (scale_deviation > 0)
    solved(3 * rank + 6) += std::log(prior.usual_scale / scale_of(pose)) / scale_deviation;
  const Eigen::LLT<Eigen::MatrixXd> factors(normal);
  if (factors.info() != Eigen::Success) return std::nullopt;
  factors.solveInPlace(solved);
  if (!solved.allFinite()) return std::nullopt;

  const auto whitened = Eigen::MatrixX3d::Map(solved.data(), rank, 3);
  const Eigen::Matrix<double, kMotion, 1> change = solved.bottomRows(kMotion);
  const Point pivot = centre;
  const Pose moved = make_pose(std::exp(scale_deviation * change(6)) * rotation_by(change.head<3>()), pivot,
                               pivot + change.segment<3>(3)) *
                     pose;
  PlaneStep step{
      {motion.nearest(moved, Point::Zero()), prior.deviations.asDiagonal() * whitened.cast<float>()}, {}, {}};
  if (!learns) return step;
  Eigen::MatrixXd inverse = Eigen::MatrixXd::Identity(normal.rows(), normal.rows());
  factors.matrixU().solveInPlace<Eigen::OnTheRight>(inverse);
  const Eigen::VectorXd fixed = 1 - inverse.rowwise().squaredNorm().array();
  step.squares = whitened.rowwise().squaredNorm().cast<float>(),
  step.fixed = Eigen::MatrixX3d::Map(fixed.data(), rank, 3).rowwise().sum().cast<float>();
  return step;
}

}  // namespace pcl::concave
