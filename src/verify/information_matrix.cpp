#include "verify/information_matrix.h"

#include <algorithm>

#include "support/small_matrices.h"

namespace pcl::concave {

Pose Twist::applied(const Pose& pose, double distance) const {
  // Turning the shift by half the angle keeps to the screw's arc.
  const Point chord = rotation_by(distance / 2 * turn) * (distance * shift);
  return make_pose(rotation_by(distance * turn), centre, centre + chord) * pose;
}

int turning_axes(const Motion& motion, int shape_dimension) {
  return shape_dimension == 2 ? std::min(1, motion.rotation_axes()) : motion.rotation_axes();
}

std::vector<Twist> untangled(const std::vector<Twist>& twists) {
  const auto count = static_cast<int>(twists.size());
  double turning[6][6] = {}, mixes[6][6] = {};
  for (int a = 0; a < count; ++a) {
    for (int b = 0; b < count; ++b) turning[a][b] = twists[a].turn.dot(twists[b].turn);
    mixes[a][a] = 1;
  }
  diagonalise(turning, count, mixes);
  std::vector<Twist> mixed;
  for (int a = 0; a < count; ++a) {
    Twist& sum = mixed.emplace_back(Twist{Point::Zero(), Point::Zero(), twists[a].centre, 0});
    for (int b = 0; b < count; ++b) {
      sum.turn += mixes[a][b] * twists[b].turn;
      sum.shift += mixes[a][b] * twists[b].shift;
      sum.information += mixes[a][b] * mixes[a][b] * twists[b].information;
    }
  }
  std::stable_sort(mixed.begin(), mixed.end(),
                   [](const Twist& a, const Twist& b) { return a.turn.norm() < b.turn.norm(); });
  return mixed;
}

void InformationMatrix::add(const ContactSums& sums) {
  for (int row = 0; row < sums_.rows(); ++row)
    sums_.row(row) += Eigen::Matrix<float, 1, 8>::Map(sums.products[row].data());
  arms_ += Eigen::Vector3f(sums.arms);
  squared_arms_ += sums.squared_arms;
}

Point InformationMatrix::centre() const {
  return origin_.cast<double>() + mean_arm();
}

double InformationMatrix::radius() const {
  // Identical points have no size to measure a turn by, so any will do.
  constexpr double kLeastSquare = 1e-12;
  const double square = weight() > 0 ? squared_arms_ / weight() - mean_arm().squaredNorm() : 0;
  return square > kLeastSquare ? std::sqrt(square) : 1;
}

double InformationMatrix::variety(int shape_dimension) const {
  if (weight() <= 0) return 0;
  const Eigen::Matrix3d scatter = sums_.topLeftCorner<3, 3>().cast<double>() / weight();
  const double volume =
      shape_dimension == 2 ? scatter.topLeftCorner<2, 2>().determinant() : scatter.determinant();
  constexpr double kLeastVolume = 1e-6;  // Keeps a perfect plane's score from vanishing.
  return shape_dimension * std::pow(std::max(kLeastVolume, volume), 1.0 / shape_dimension);
}

double InformationMatrix::coupling(const double* first, const double* second) const {
  double sum = 0;
  for (int row = 0; row < kUnit; ++row) {
    for (int column = 0; column < kUnit && first[row] != 0; ++column)
      sum += first[row] * (static_cast<double>(sums_(row, column)) + sums_(column, row)) * second[column];
  }
  return weight() > 0 ? sum / (2 * weight()) : 0;
}

std::vector<Twist> InformationMatrix::motions(const Motion& motion, int shape_dimension) const {
  const Point middle = mean_arm();
  const double size = radius();
  const int turns = turning_axes(motion, shape_dimension);
  // Each motion as a translation, a rotation and a growth about the origin.
  double basis[kUnit][kUnit] = {};
  int count = 0;
  for (int axis = 0; axis < shape_dimension; ++axis) basis[count++][axis] = 1;
  for (int axis = 3 - turns; axis < 3; ++axis, ++count) {
    Point::Map(basis[count]) = middle.cross(Point::Unit(axis)) / size;
    basis[count][3 + axis] = 1 / size;
  }
  const double growth[kUnit] = {
      -middle.x() / size, -middle.y() / size, -middle.z() / size, 0, 0, 0, 1 / size};
  const double to_growth = motion.has_scale() ? coupling(growth, growth) : 0;
  double information[kUnit][kUnit] = {};
  for (int a = 0; a < count; ++a) {
    for (int b = 0; b <= a; ++b) {
      const double relief =
          to_growth > 0 ? coupling(basis[a], growth) * coupling(basis[b], growth) / to_growth : 0;
      information[a][b] = information[b][a] = coupling(basis[a], basis[b]) - relief;
    }
  }
  diagonalise(information, count, basis);
  std::vector<Twist> twists(count);
  for (int at = 0; at < count; ++at) {
    const Point turn(&basis[at][3]);
    twists[at] = {turn, Point(basis[at]) + turn.cross(middle), centre(), information[at][at]};
  }
  std::stable_sort(twists.begin(), twists.end(),
                   [](const Twist& a, const Twist& b) { return a.information < b.information; });
  return twists;
}

}  // namespace pcl::concave
