#include "support/geometry.h"

#include <Eigen/Eigenvalues>

#include <algorithm>

#include "support/sampling.h"

namespace pcl::concave {

Spread::Spread(const Points& points) {
  if (points.empty()) return;
  // Local sums stay in registers; members might alias the points.
  Point mean = Point::Zero();
  for (const Point& point : points) mean += point;
  mean /= static_cast<double>(points.size());
  double xx = 0, xy = 0, xz = 0, yy = 0, yz = 0, zz = 0;
  for (const Point& point : points) {
    const double x = point.x() - mean.x(), y = point.y() - mean.y(), z = point.z() - mean.z();
    xx += x * x, xy += x * y, xz += x * z, yy += y * y, yz += y * z, zz += z * z;
  }
  centroid = mean;
  covariance << xx, xy, xz, xy, yy, yz, xz, yz, zz;
  covariance /= static_cast<double>(points.size());
}

double Spread::displacement(const Pose& first, const Pose& second) const {
  const Eigen::Matrix3d difference = first.linear() - second.linear();
  const double about_centroid = (difference * covariance).cwiseProduct(difference).sum();
  return std::sqrt(std::max(0.0, about_centroid) + (first * centroid - second * centroid).squaredNorm());
}

PrincipalAxes::PrincipalAxes(const Eigen::Matrix3d& covariance) {
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver(covariance);
  axes = solver.eigenvectors().rowwise().reverse();
  axes.col(2) = axes.col(0).cross(axes.col(1));
  variances = solver.eigenvalues().reverse().cwiseMax(0);
}

Eigen::Matrix3d rotation_between(const Point& from, const Point& to) {
  const Point cross = from.cross(to);
  const double sine = cross.norm();
  const Point axis = sine > 1e-12 ? Point(cross / sine) : from.cross(from.unitOrthogonal());
  return Eigen::AngleAxisd(std::atan2(sine, from.dot(to)), axis).toRotationMatrix();
}

double median(std::vector<double> values) {
  return ranked_value(values, values.size() / 2);
}

Eigen::Matrix3d normal_map(const Pose& pose) {
  return inverted(pose).linear().transpose();
}

Pose inverted(const Pose& pose) {
  return make_pose(Eigen::Matrix3d(pose.linear()).inverse(), pose.translation(), Point::Zero());
}

Eigen::Matrix3d rotation_by(const Point& turn) {
  return Eigen::AngleAxisd(turn.norm(), turn.normalized()).toRotationMatrix();
}

Point rotation_vector(const Eigen::Matrix3d& rotation) {
  const Eigen::AngleAxisd turn(rotation);
  return turn.angle() * turn.axis();
}

Pose as_pose(const std::array<double, 16>& matrix) {
  return Pose(Eigen::Matrix4d(Eigen::Matrix4d(matrix.data()).transpose()));
}

std::array<double, 16> as_transform(const Pose& pose) {
  std::array<double, 16> matrix{};
  for (int at = 0; at < 16; ++at) matrix[at] = pose(at / 4, at % 4);
  return matrix;
}

Pose make_pose(const Eigen::Matrix3d& linear, const Point& from, const Point& to) {
  Pose pose = Pose::Identity();
  pose.linear() = linear;
  pose.translation() = to - linear * from;
  return pose;
}

}  // namespace pcl::concave
