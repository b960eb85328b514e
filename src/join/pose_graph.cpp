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

PoseGraph::PoseGraph(std::vector<Node> nodes, std::vector<Constraint> constraints, const Motion& motion)
    : nodes_(std::move(nodes)), constraints_(std::move(constraints)), dimension_(motion.dimension) {
  auto& [none, position, pose] = entries_;
  for (int entry = 3 - motion.rotation_axes(); entry < 3 + motion.dimension; ++entry) {
    pose.push_back(entry);
    if (entry >= 3) position.push_back(entry);
  }
  if (motion.has_scale()) pose.push_back(6);
  for (std::size_t node = 0; node < nodes_.size(); ++node)
    rows_.push_back(rows_.back() + static_cast<int>(entries_of(node).size()));
}

std::vector<Node> PoseGraph::nodes_of(const std::vector<std::size_t>& scans,
                                      const std::vector<std::size_t>& fixed) {
  std::vector<Node> nodes;
  nodes.reserve(scans.size());
  for (const std::size_t scan : scans) {
    const bool stays = std::binary_search(fixed.begin(), fixed.end(), scan);
    nodes.push_back({scan, stays ? Node::Freedom::None : Node::Freedom::Pose});
  }
  return nodes;
}

std::size_t PoseGraph::node_at(std::size_t index) const {
  const auto is_before = [&](const Node& node) { return node.index < index; };
  return std::partition_point(nodes_.begin(), nodes_.end(), is_before) - nodes_.begin();
}

PoseGraph::Slopes PoseGraph::slopes_of(const Constraint& constraint, const Pose& target_from_source) const {
  return {{node_at(constraint.source), adjoint(target_from_source)},
          {node_at(constraint.target), -Matrix7::Identity()}};
}

PoseGraph::Equations PoseGraph::equations_at(const std::vector<Pose>& poses) const {
  const int size = rows_.back();
  Equations equations{SparseMatrix(size, size), Eigen::VectorXd::Zero(size)};
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve((constraints_.size() + nodes_.size()) * entries_.back().size() * entries_.back().size());
  const auto enter = [&](std::size_t down, std::size_t across, const Matrix7& block) {
    int row = rows_[down];
    for (const int first : entries_of(down)) {
      int column = rows_[across];
      for (const int second : entries_of(across)) triplets.emplace_back(row, column++, block(first, second));
      ++row;
    }
  };
  std::vector<Matrix7> diagonal(nodes_.size(), Matrix7::Zero());
  for (const Constraint& constraint : constraints_) {
    const Pose between = inverted(poses[constraint.target]) * poses[constraint.source];
    const Vector7 error = constraint.error(between);
    const double weight = constraint.weight_at(error.dot(constraint.information * error));
    const Slopes slopes = slopes_of(constraint, between);
    for (const int one : {0, 1}) {
      const Slope &own = slopes[one], &other = slopes[1 - one];
      const Matrix7 weighted = weight * own.jacobian.transpose() * constraint.information;
      int row = rows_[own.node];
      for (const int entry : entries_of(own.node))
        equations.gradient(row++) += weighted.row(entry).dot(error);
      diagonal[own.node] += weighted * own.jacobian;
      if (other.node < own.node) enter(own.node, other.node, weighted * other.jacobian);
    }
  }
  for (std::size_t node = 0; node < nodes_.size(); ++node) enter(node, node, diagonal[node]);
  equations.matrix.setFromTriplets(triplets.begin(), triplets.end());
  return equations;
}

void PoseGraph::solve(std::vector<Pose>& poses) const {
  constexpr int kMostSteps = 20;
  constexpr double kStill = 1e-6;
  for (int iteration = 0; iteration < kMostSteps && rows_.back() > 0; ++iteration) {
    const Equations equations = equations_at(poses);
    const Eigen::SimplicialLDLT<SparseMatrix> factors(equations.matrix);
    if (factors.info() != Eigen::Success) return;
    const Eigen::VectorXd step = -factors.solve(equations.gradient);
    if (!step.allFinite()) return;
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
      Vector7 motion = Vector7::Zero();
      int row = rows_[node];
      for (const int entry : entries_of(node)) motion(entry) = step(row++);
      Pose& pose = poses[nodes_[node].index];
      pose = pose * pose_of(motion, dimension_);
    }
    if (step.lpNorm<Eigen::Infinity>() < kStill) return;
  }
}

double PoseGraph::variance_factor(const std::vector<Pose>& poses) const {
  double sum = 0;
  for (const Constraint& constraint : constraints_) {
    const double squared =
        constraint.squared_error(inverted(poses[constraint.target]) * poses[constraint.source]);
    sum += constraint.weight_at(squared) * squared;
  }
  const double redundancy = static_cast<double>(constraints_.size() * entries_.back().size()) - rows_.back();
  return std::max(1.0, sum / std::max(1.0, redundancy));
}

PoseGraph::Forecast PoseGraph::propagate(const std::vector<Slopes>& quantities,
                                         const std::vector<Pose>& poses, const Control& control) const {
  Forecast found{std::vector<Matrix7>(quantities.size(), Matrix7::Zero()), 0};
  if (rows_.back() == 0) return found;
  const Eigen::SimplicialLDLT<SparseMatrix> factors(equations_at(poses).matrix);
  found.log_determinant = factors.info() == Eigen::Success ? factors.vectorD().array().log().sum() : NAN;
  if (!std::isfinite(found.log_determinant)) return found;
  const Eigen::ArrayXd weights = factors.vectorD().array().rsqrt();
  control.for_each(quantities.size(), [&](std::size_t at) {
    // With P A P' = L D L', J A^-1 J' is Y' D^-1 Y for Y = L^-1 P J'. Most of Y stays zero, which the
    // substitution skips.
    Eigen::MatrixXd columns = Eigen::MatrixXd::Zero(rows_.back(), Matrix7::RowsAtCompileTime);
    for (const auto& [node, jacobian] : quantities[at]) {
      int row = rows_[node];
      for (const int entry : entries_of(node))
        columns.row(factors.permutationP().indices()(row++)) = jacobian.col(entry).transpose();
    }
    factors.matrixL().solveInPlace(columns);
    columns.array().colwise() *= weights;
    Matrix7& covariance = found.covariances[at];
    for (int row = 0; row < columns.cols(); ++row) {
      for (int column = 0; column <= row; ++column)
        covariance(row, column) = covariance(column, row) = columns.col(row).dot(columns.col(column));
    }
  });
  return found;
}

std::vector<Matrix7> PoseGraph::covariances(const std::vector<Pose>& poses, const Control& control) const {
  std::vector<Slopes> motions;
  for (std::size_t node = 0; node < nodes_.size(); ++node) motions.push_back({{node, Matrix7::Identity()}});
  return propagate(motions, poses, control).covariances;
}

PoseGraph::Forecast PoseGraph::forecast(const std::vector<Constraint>& asked, const std::vector<Pose>& poses,
                                        const Control& control) const {
  std::vector<Slopes> errors;
  errors.reserve(asked.size());
  for (const Constraint& each : asked)
    errors.push_back(slopes_of(each, inverted(poses[each.target]) * poses[each.source]));
  return propagate(errors, poses, control);
}

}  // namespace pcl::concave
