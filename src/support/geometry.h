#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>

#include <array>
#include <vector>

namespace pcl::concave {

/// 2D points have z = 0, and 2D poses leave z alone.
using Point = Eigen::Vector3d;
using Points = std::vector<Point>;
using Pose = Eigen::Affine3d;

/// In radii of a cloud. Closer agreement than this is only the rounding of floats.
inline constexpr double kFloatRounding = 1e-6;
/// The same for doubles, after a few steps of arithmetic.
inline constexpr double kNegligibleLength = 1e-9;

/// Quicker than normalized(), for a vector that is known not to be zero.
inline Eigen::Vector3f unit_along(const Eigen::Vector3f& vector) {
  return vector * (1 / vector.norm());
}

/// The centroid and covariance of some points.
struct Spread {
  Spread() = default;
  explicit Spread(const Points& points);

  double radius() const { return std::sqrt(covariance.trace()); }

  /// The RMS distance between where two poses put the points.
  double displacement(const Pose& first, const Pose& second) const;

  Point centroid = Point::Zero();
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
};

/// The eigenvectors of a covariance as a rotation matrix, by falling variance.
struct PrincipalAxes {
  explicit PrincipalAxes(const Eigen::Matrix3d& covariance);

  Eigen::Matrix3d axes;
  Eigen::Vector3d variances;
};

/// The least rotation that takes one unit vector to another. Opposite vectors in the xy plane turn about z.
Eigen::Matrix3d rotation_between(const Point& from, const Point& to);

/// There must be at least one value.
double median(std::vector<double> values);

/// Of a pose that scales x and y alike, and z too unless it is 2D.
inline double scale_of(const Pose& pose) {
  return pose.linear().col(0).norm();
}

/// Takes normals along with a pose. Their lengths change unless it is rigid.
Eigen::Matrix3d normal_map(const Pose& pose);

/// As Pose::inverse(), which takes a second to compile wherever it is used.
Pose inverted(const Pose& pose);

/// The rotation about `turn`, by its length.
Eigen::Matrix3d rotation_by(const Point& turn);

/// The reverse, with a length of at most pi.
Point rotation_vector(const Eigen::Matrix3d& rotation);

/// From a 4x4 matrix, row by row.
Pose as_pose(const std::array<double, 16>& matrix);
/// The reverse.
std::array<double, 16> as_transform(const Pose& pose);

Pose make_pose(const Eigen::Matrix3d& linear, const Point& from, const Point& to);

}  // namespace pcl::concave
