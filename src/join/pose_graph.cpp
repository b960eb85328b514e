#include "join/pose_graph.h"

#include <Eigen/SparseCholesky>

#include <algorithm>

#include "support/small_matrices.h"

namespace pcl::concave {

using SparseMatrix = Eigen::SparseMatrix<double>;

/// The normal equations, of which only the lower triangle is filled.
struct PoseGraph::Equations {
  SparseMatrix matrix;
  Eigen::VectorXd gradient;
  double squared_error = 0;
};

Vector7 Constraint::error(const Pose& target_from_source) const {
  const Pose left = target_from_source * inverted(pose);
  Vector7 motion;
  motion << rotation_vector(left.linear().colwise().normalized()), left.translation(),
      std::log(scale_of(left));
  return motion;
}

double Constraint::squared_error(const Pose& target_from_source) const {
  const Vector7 motion = error(target_from_source);
  return motion.dot(information * motion);
}

Constraint Constraint::reversed() const {
  const Matrix7 into_target = adjoint(pose);
  return {target, source, inverted(pose), into_target.transpose() * information * into_target, tolerance};
}

Matrix7 inverse_of(const Matrix7& matrix) {
  const SymmetricFactors<7> factors(7, [&](int row, int column) { return matrix(row, column); });
  Matrix7 inverse = Matrix7::Identity();
  for (int column = 0; column < 7; ++column) factors.solve(inverse.col(column).data());
  return inverse;
}

Matrix7 adjoint(const Pose& pose) {
  const Eigen::Matrix3d rotation = pose.linear().colwise().normalized();
  Matrix7 map = Matrix7::Identity();
  map.topLeftCorner<3, 3>() = rotation;
  map.block<3, 3>(3, 3) = pose.linear();
  for (int axis = 0; axis < 3; ++axis)
    map.block<3, 1>(3, axis) = pose.translation().cross(rotation.col(axis));
  map.block<3, 1>(3, 6) = -pose.translation();
  return map;
}

Pose pose_of(const Vector7& motion, int dimension) {
  Eigen::Matrix3d linear = rotation_by(motion.head<3>());
  linear.topRows(dimension) *= std::exp(motion(6));
  return make_pose(linear, Point::Zero(), motion.segment<3>(3));
}

PoseGraph::PoseGraph(std::vector<std::size_t> scans, std::vector<Constraint> constraints,
                     const Motion& motion, std::size_t fixed)
    : scans_(std::move(scans)),
      constraints_(std::move(constraints)),
      fixed_(fixed),
      dimension_(motion.dimension) {
  for (int entry = 3 - motion.rotation_axes(); entry < 3 + motion.dimension; ++entry) free_.push_back(entry);
  if (motion.has_scale()) free_.push_back(6);
}

int PoseGraph::row_of(std::size_t scan) const {
  const std::size_t node = std::lower_bound(scans_.begin(), scans_.end(), scan) - scans_.begin();
  return node == fixed_ ? -1 : static_cast<int>((node > fixed_ ? node - 1 : node) * free_.size());
}

PoseGraph::Equations PoseGraph::equations_at(const std::vector<Pose>& poses) const {
  const auto width = static_cast<int>(free_.size()), size = width * static_cast<int>(scans_.size() - 1);
  Equations equations{SparseMatrix(size, size), Eigen::VectorXd::Zero(size)};
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve((constraints_.size() + scans_.size()) * width * width);
  const auto enter = [&](int row, int column, const Matrix7& block) {
    for (int at = 0; at < width * width; ++at)
      entries.emplace_back(row + at / width, column + at % width,
                           block(free_[at / width], free_[at % width]));
  };
  std::vector<Matrix7> diagonal(scans_.size() - 1, Matrix7::Zero());
  for (const Constraint& constraint : constraints_) {
    const Pose between = inverted(poses[constraint.target]) * poses[constraint.source];
    const Vector7 error = constraint.error(between);
    const double squared = error.dot(constraint.information * error);
    const double weight = 1 / (1 + squared / constraint.tolerance);
    equations.squared_error += weight * squared;

    const int rows[] = {row_of(constraint.source), row_of(constraint.target)};
    const Matrix7 jacobians[] = {adjoint(between), -Matrix7::Identity()};
    for (const int one : {0, 1}) {
      if (rows[one] < 0) continue;
      const Matrix7 weighted = weight * jacobians[one].transpose() * constraint.information;
      for (int row = 0; row < width; ++row)
        equations.gradient(rows[one] + row) += weighted.row(free_[row]).dot(error);
      diagonal[rows[one] / width] += weighted * jacobians[one];
      const int other = 1 - one;
      if (rows[other] >= 0 && rows[other] < rows[one])
        enter(rows[one], rows[other], weighted * jacobians[other]);
    }
  }
  for (int row = 0; row < size; row += width) enter(row, row, diagonal[row / width]);
  equations.matrix.setFromTriplets(entries.begin(), entries.end());
  return equations;
}

void PoseGraph::solve(std::vector<Pose>& poses) const {
  constexpr int kMostSteps = 20;
  constexpr double kStill = 1e-6;
  for (int iteration = 0; iteration < kMostSteps && scans_.size() > 1; ++iteration) {
    const Equations equations = equations_at(poses);
    const Eigen::SimplicialLDLT<SparseMatrix> factors(equations.matrix);
    if (factors.info() != Eigen::Success) return;
    const Eigen::VectorXd step = -factors.solve(equations.gradient);
    if (!step.allFinite()) return;
    for (std::size_t node = 0; node < scans_.size(); ++node) {
      if (node == fixed_) continue;
      Vector7 motion = Vector7::Zero();
      int row = row_of(scans_[node]);
      for (const int entry : free_) motion(entry) = step(row++);
      poses[scans_[node]] = poses[scans_[node]] * pose_of(motion, dimension_);
    }
    if (step.lpNorm<Eigen::Infinity>() < kStill) return;
  }
}

std::vector<Matrix7> PoseGraph::covariances(const std::vector<Pose>& poses, const Control& control) const {
  std::vector<Matrix7> all(scans_.size(), Matrix7::Zero());
  if (scans_.size() < 2) return all;
  const Equations equations = equations_at(poses);
  const Eigen::SimplicialLDLT<SparseMatrix> factors(equations.matrix);
  if (factors.info() != Eigen::Success) return all;
  const auto redundancy = static_cast<double>((constraints_.size() + 1 - scans_.size()) * free_.size());
  const double variance_factor = std::max(1.0, equations.squared_error / std::max(1.0, redundancy));
  const Eigen::ArrayXd weights = (variance_factor / factors.vectorD().array()).sqrt();
  control.for_each(scans_.size(), [&](std::size_t at) {
    if (at == fixed_) return;
    const int first = row_of(scans_[at]), width = static_cast<int>(free_.size());
    // With P A P' = L D L', a block of the inverse is Y' D^-1 Y for Y = L^-1 P E. Most of Y stays zero, which
    // the substitution skips.
    Eigen::MatrixXd columns = Eigen::MatrixXd::Zero(equations.gradient.size(), width);
    for (int column = 0; column < width; ++column)
      columns(factors.permutationP().indices()(first + column), column) = 1;
    factors.matrixL().solveInPlace(columns);
    columns.array().colwise() *= weights;
    for (int row = 0; row < width; ++row) {
      for (int column = 0; column < width; ++column)
        all[at](free_[row], free_[column]) = columns.col(row).dot(columns.col(column));
    }
  });
  return all;
}

}  // namespace pcl::concave
