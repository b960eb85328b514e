#include "support/oracles.h"

#include <gtest/gtest.h>

#include <Eigen/Cholesky>
#include <Eigen/SVD>

#include <set>

namespace pcl::concave::test {
namespace {

struct Paired {
  Paired(const Points& source, const Points& target, const std::vector<int>& matching) {
    const auto count =
        std::count_if(matching.begin(), matching.end(), [](int column) { return column >= 0; });
    x.resize(3, count);
    y.resize(3, count);
    for (int row = 0, at = 0; at < count; ++row) {
      if (matching[row] < 0) continue;
      x.col(at) = source[row];
      y.col(at++) = target[matching[row]];
    }
  }
  Eigen::Matrix3Xd x, y;
};

}  // namespace

void for_each_matching(int rows, int columns, int pairs,
                       const std::function<void(const std::vector<int>&)>& visit) {
  std::vector<int> matching(rows, -1);
  std::vector<bool> used(columns);
  const std::function<void(int, int)> extend = [&](int row, int left) {
    if (left == 0) return visit(matching);
    if (rows - row < left) return;
    extend(row + 1, left);
    for (int column = 0; column < columns; ++column) {
      if (used[column]) continue;
      used[column] = true;
      matching[row] = column;
      extend(row + 1, left - 1);
      used[column] = false;
    }
    matching[row] = -1;
  };
  extend(0, pairs);
}

double cheapest_by_brute_force(int rows, int columns, int pairs,
                               const std::function<double(int, int)>& cost) {
  double least = HUGE_VAL;
  for_each_matching(rows, columns, pairs, [&](const std::vector<int>& matching) {
    double total = 0;
    for (int row = 0; row < rows; ++row) total += matching[row] < 0 ? 0 : cost(row, matching[row]);
    least = std::min(least, total);
  });
  return least;
}

double checked_cost(const std::vector<int>& matching, int columns, int pairs,
                    const std::function<double(int, int)>& cost) {
  std::set<int> used;
  double total = 0;
  for (int row = 0; row < static_cast<int>(matching.size()); ++row) {
    if (matching[row] == -1) continue;
    const bool valid = matching[row] >= 0 && matching[row] < columns && used.insert(matching[row]).second;
    EXPECT_TRUE(valid) << "row " << row << " has column " << matching[row];
    if (valid) total += cost(row, matching[row]);
  }
  EXPECT_EQ(static_cast<int>(used.size()), pairs);
  return total;
}

double direct_energy(const Points& source, const Points& target, const std::vector<int>& matching,
                     const Motion& motion) {
  Paired pairs(source, target, matching);
  pairs.x.colwise() -= Point(pairs.x.rowwise().mean());
  pairs.y.colwise() -= Point(pairs.y.rowwise().mean());
  Eigen::Matrix3d rotation;
  if (motion.dimension == 3 && motion.model != Model::Yaw) {
    rotation = Eigen::umeyama(pairs.x, pairs.y, false).topLeftCorner<3, 3>();
  } else {
    const double sine = pairs.x.row(0).dot(pairs.y.row(1)) - pairs.x.row(1).dot(pairs.y.row(0));
    const double cosine = pairs.x.row(0).dot(pairs.y.row(0)) + pairs.x.row(1).dot(pairs.y.row(1));
    rotation = Eigen::AngleAxisd(std::atan2(sine, cosine), Point::UnitZ());
  }
  const Eigen::Matrix3Xd turned = rotation.lazyProduct(pairs.x);
  const double scale = std::clamp(turned.cwiseProduct(pairs.y).sum() / turned.squaredNorm(), motion.min_scale,
                                  motion.max_scale);
  return (pairs.y - scale * turned).squaredNorm();
}

double direct_regularised_energy(const Points& source, const Points& target, const std::vector<int>& matching,
                                 const Motion& motion, const Regulariser& regulariser) {
  const Paired pairs(source, target, matching);
  const Eigen::Matrix3d& prior = regulariser.prior;
  const Eigen::Index parameters = regulariser.weight.rows();
  Eigen::MatrixXd system = Eigen::MatrixXd::Zero(3 * pairs.x.cols(), parameters + 3);
  Eigen::VectorXd theta_0 = Eigen::VectorXd::Zero(parameters + 3);
  for (Eigen::Index n = 0; n < pairs.x.cols(); ++n) {
    const Point x = pairs.x.col(n);
    auto jacobian = system.block(3 * n, 0, 3, parameters);  // As printed in the paper.
    if (motion.model == Model::Similarity) {
      jacobian << x(0), -x(1), x(1), x(0), 0, 0;
      theta_0.head(2) << prior(0, 0), prior(1, 0);
    } else if (motion.model == Model::Affine) {
      jacobian << x(0), x(1), 0, 0, 0, 0, x(0), x(1), 0, 0, 0, 0;
      theta_0.head(4) << prior(0, 0), prior(0, 1), prior(1, 0), prior(1, 1);
    } else {
      jacobian = x.asDiagonal();
      theta_0.head(3) = prior.diagonal();
    }
    system.block(3 * n, parameters, 3, 3).setIdentity();
  }
  Eigen::MatrixXd weight = Eigen::MatrixXd::Zero(parameters + 3, parameters + 3);
  weight.topLeftCorner(parameters, parameters) = regulariser.weight;
  const Eigen::VectorXd wanted = pairs.y.reshaped();
  const Eigen::MatrixXd normal = system.transpose().lazyProduct(system) + weight;
  const Eigen::VectorXd theta =
      normal.ldlt().solve(Eigen::VectorXd(system.transpose() * wanted + weight * theta_0));
  return (wanted - system * theta).squaredNorm() + (theta - theta_0).dot(weight * (theta - theta_0));
}

double least_energy_by_brute_force(const Points& source, const Points& target, int pairs,
                                   const Motion& motion) {
  double least = HUGE_VAL;
  for_each_matching(static_cast<int>(source.size()), static_cast<int>(target.size()), pairs,
                    [&](const std::vector<int>& matching) {
                      least = std::min(least, direct_energy(source, target, matching, motion));
                    });
  return least;
}

std::vector<float> random_costs(int rows, int columns, bool ties, Random& random) {
  std::vector<float> costs(static_cast<std::size_t>(rows) * columns);
  // Multiples of 1/64 add up exactly, so optima can be compared for equality.
  for (float& cost : costs) {
    cost = ties ? static_cast<float>(random.below(3)) - 1 : static_cast<float>(random.below(6400)) / 64 - 50;
  }
  return costs;
}

std::vector<Motion> rotation_motions() {
  return {{Model::Rigid, 2},
          {Model::Similarity, 2, 0.5, 1.5},
          {Model::Yaw, 3},
          {Model::Rigid, 3},
          {Model::Similarity, 3, 0.5, 1.5}};
}

std::vector<Motion> regularised_motions() {
  return {{Model::Similarity, 2, 0.5, 1.5}, {Model::Affine, 2, 0.5, 1.5}, {Model::AxisScale, 3, 0.5, 1.5}};
}

}  // namespace pcl::concave::test
