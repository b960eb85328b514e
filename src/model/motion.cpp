#include "model/motion.h"

#include <Eigen/SVD>

#include <algorithm>

#include "model/concave_part.h"

namespace pcl::concave {
namespace {

using Eigen::Matrix3d;

/// Holds directions that the pairs leave free, such as across a flat cloud, at the similarity fit.
constexpr double kRidge = 1e-10;

Matrix3d unit_matrix(int row, int column) {
  Matrix3d matrix = Matrix3d::Zero();
  matrix(row, column) = 1;
  return matrix;
}

/// The sums of y x' and x x' about the centroids.
struct Scatter {
  Scatter(const Moments& moments, int pairs) {
    for (int a = 0; a < 3; ++a) {
      for (int b = 0; b < 3; ++b) {
        cross(b, a) = moments.centred_cross(a, b, pairs);
        source(a, b) = moments.centred_square(a, b, pairs);
      }
    }
  }
  Matrix3d cross, source;
};

/// matrix = left diag(stretches) right', where both factors are rotations.
struct ProperSvd {
  explicit ProperSvd(const Matrix3d& matrix) {
    const Eigen::JacobiSVD<Matrix3d> svd(matrix, Eigen::ComputeFullU | Eigen::ComputeFullV);
    left = svd.matrixU();
    right = svd.matrixV();
    stretches = svd.singularValues();
    if (left.determinant() * right.determinant() < 0) {
      left.col(2) *= -1;
      stretches(2) *= -1;
    }
  }
  Matrix3d left, right;
  Point stretches;
};

Matrix3d nearest_rotation(const Matrix3d& matrix, int rotation_axes) {
  if (rotation_axes == 0) return Matrix3d::Identity();
  if (rotation_axes == 3) {
    const ProperSvd svd(matrix);
    return svd.left * svd.right.transpose();
  }
  const double angle = std::atan2(matrix(1, 0) - matrix(0, 1), matrix(0, 0) + matrix(1, 1));
  Matrix3d rotation = Matrix3d::Identity();
  rotation.topLeftCorner<2, 2>() = Eigen::Rotation2Dd(angle).toRotationMatrix();
  return rotation;
}

Point allowed_stretches(const Motion& motion, Point stretches) {
  stretches = stretches.cwiseMax(motion.min_scale / Motion::kMaxStretch)
                  .cwiseMin(motion.max_scale * Motion::kMaxStretch);
  const double mean = std::pow(stretches.head(motion.dimension).prod(), 1.0 / motion.dimension);
  return stretches * (std::clamp(mean, motion.min_scale, motion.max_scale) / mean);
}

Matrix3d keep_height(const Motion& motion, Matrix3d linear) {
  if (motion.dimension == 2) {
    linear.row(2) = Point::UnitZ();
    linear.col(2) = Point::UnitZ();
  }
  return linear;
}

}  // namespace

int Motion::rotation_axes() const {
  if (model == Model::AxisScale) return 0;
  return model == Model::Yaw || dimension == 2 ? 1 : 3;
}

int Motion::degrees_of_freedom() const {
  if (is_linear()) return dimension * (model == Model::Affine ? dimension + 1 : 2);
  return dimension + rotation_axes() + (has_scale() ? 1 : 0);
}

int Motion::min_pairs() const {
  if (model == Model::Affine) return dimension + 1;
  return rotation_axes() == 3 ? 3 : 2;
}

std::vector<Matrix3d> Motion::generators() const {
  std::vector<Matrix3d> basis;
  if (!is_linear() && rotation_axes() == 1) {
    basis = {unit_matrix(0, 0) + unit_matrix(1, 1), unit_matrix(1, 0) - unit_matrix(0, 1)};
    if (dimension == 3) basis.push_back(unit_matrix(2, 2));
    return basis;
  }
  for (int row = 0; row < dimension; ++row) {
    for (int column = 0; column < dimension; ++column) {
      if (model != Model::AxisScale || row == column) basis.push_back(unit_matrix(row, column));
    }
  }
  return basis;
}

double Motion::scale_of(const Pose& pose) const {
  const double volume = std::abs(pose.linear().determinant());
  return dimension == 2 ? std::sqrt(volume) : std::cbrt(volume);
}

Matrix3d Motion::nearest(const Matrix3d& linear) const {
  if (model == Model::AxisScale) {
    return keep_height(*this, allowed_stretches(*this, linear.diagonal()).asDiagonal());
  }
  Matrix3d within = linear;
  if (dimension == 2) within.row(2).setZero(), within.col(2).setZero();
  if (model == Model::Affine) {
    ProperSvd svd(within);
    if (dimension == 2 && within.topLeftCorner<2, 2>().determinant() < 0) {
      svd.left.col(1) *= -1;
      svd.stretches(1) *= -1;
    }
    const Point stretches = allowed_stretches(*this, svd.stretches);
    return keep_height(*this, svd.left * stretches.asDiagonal() * svd.right.transpose());
  }
  const Matrix3d rotation = nearest_rotation(within, rotation_axes());
  const double scale = std::clamp(rotation.cwiseProduct(within).sum() / dimension, min_scale, max_scale);
  return keep_height(*this, scale * rotation);
}

Pose Motion::nearest(const Pose& pose, const Point& anchor) const {
  Pose allowed = make_pose(nearest(Matrix3d(pose.linear())), anchor, pose * anchor);
  if (dimension == 2) allowed.translation().z() = 0;
  return allowed;
}

Matrix3d Motion::without_rounding(const Pose& pose) const {
  if (is_linear()) return pose.linear();
  const double scale = scale_of(pose);
  const Matrix3d turn = keep_height(*this, pose.linear() / scale);
  // One Newton step towards the nearest orthogonal matrix doubles the digits.
  const Matrix3d excess = turn * Matrix3d(turn.transpose() * turn) - turn;
  return keep_height(*this, std::clamp(scale, min_scale, max_scale) * (turn - excess / 2));
}

Pose Motion::fit(const Moments& moments, int pairs) const {
  const Scatter scatter(moments, pairs);
  const Matrix3d rotation = nearest_rotation(scatter.cross, rotation_axes());
  const double spread = scatter.source.trace();
  const double scale = best_scale(spread, rotation.cwiseProduct(scatter.cross).sum(), min_scale, max_scale);
  Matrix3d linear = keep_height(*this, scale * rotation);
  if (is_linear() && spread > 0) {
    const Matrix3d cross = scatter.cross + kRidge * spread * linear;
    const Matrix3d source = scatter.source + kRidge * spread * Matrix3d::Identity();
    if (model == Model::Affine) {
      const SymmetricFactors<3> factors(3, source);
      Matrix3d rows = cross.transpose();
      for (int row = 0; row < 3; ++row) factors.solve(&rows(0, row));
      linear = nearest(Matrix3d(rows.transpose()));
    } else {
      linear = nearest(Matrix3d(cross.diagonal().cwiseQuotient(source.diagonal()).asDiagonal()));
    }
  }
  return pose_through_centroids(linear, moments, pairs);
}

Motion Motion::without_stretch() const {
  Motion plain = *this;
  if (model == Model::Affine) plain.model = Model::Similarity;
  return plain;
}

Pose pose_through_centroids(const Matrix3d& linear, const Moments& moments, int pairs) {
  return make_pose(linear, Point(&moments.value[Moments::kSource]) / pairs,
                   Point(&moments.value[Moments::kTarget]) / pairs);
}

double squared_residual(const Matrix3d& linear, const Moments& moments, int pairs) {
  const Scatter scatter(moments, pairs);
  const double target_spread =
      moments.value[Moments::kTargetSquare] - Point(&moments.value[Moments::kTarget]).squaredNorm() / pairs;
  return std::max(0.0,
                  target_spread + (linear * scatter.source - 2 * scatter.cross).cwiseProduct(linear).sum());
}

}  // namespace pcl::concave
