#include "judge/stiffness.h"

#include <Eigen/Eigenvalues>

#include <algorithm>

namespace pcl::concave {

double Stiffness::weakest(int shape_dimension, int rotation_axes) const {
  using Matrix6 = Eigen::Matrix<double, 6, 6>;
  const double weight = sums_(kUnit, kUnit);
  if (weight <= 0) return 0;
  const Point centroid = arms_.cast<double>() / weight;
  const double radius = std::sqrt(std::max(1e-12, squared_arms_ / weight - centroid.squaredNorm()));
  const int turns = shape_dimension == 2 ? std::min(1, rotation_axes) : rotation_axes;
  Matrix6 motions = Matrix6::Zero();
  for (int axis = 0; axis < shape_dimension; ++axis) motions(axis, axis) = 1;
  for (int axis = 3 - turns; axis < 3; ++axis) {
    motions.col(3 + axis) << centroid.cross(Point::Unit(axis)) / radius, Point::Unit(axis) / radius;
  }
  const Matrix6 sums = sums_.topLeftCorner<6, 6>().cast<double>();
  Matrix6 resistance = motions.transpose() * (sums + sums.transpose()) * motions / (2 * weight);
  for (int motion = 0; motion < 6; ++motion)
    resistance(motion, motion) += motions.col(motion).isZero() ? 1 : 0;
  return Eigen::SelfAdjointEigenSolver<Matrix6>(resistance, Eigen::EigenvaluesOnly).eigenvalues()(0);
}

}  // namespace pcl::concave
