#include "cloud/scan.h"

#include <algorithm>

#include "neighbours/voxels.h"

namespace pcl::concave {

Scan::Scan(Cloud cloud, Spread given_spread, const Frame& frame, int dimension)
    : Cloud(std::move(cloud)), spread(std::move(given_spread)) {
  Eigen::Matrix3d into_frame = frame.axes.transpose() / frame.unit;
  if (dimension == 2) into_frame.row(2).setZero();
  const auto move = [&](Point& point) { point = into_frame * (point - frame.centre); };
  std::for_each(points.begin(), points.end(), move);
  for (Triangle& triangle : triangles) std::for_each(triangle.begin(), triangle.end(), move);
  if (viewpoint) move(*viewpoint);
  const Eigen::Matrix3f turn = frame.axes.transpose().cast<float>();
  for (Eigen::Vector3f& normal : normals) normal = turn * normal;
  move(spread.centroid);
  spread.covariance = into_frame * spread.covariance * into_frame.transpose();
}

double Scan::voxel_size_for(double count) const {
  return *voxel_sizes.get_from(count, [&] { return concave::voxel_size_for(points, count); });
}

double on_ladder(double length) {
  constexpr double kRungsPerDoubling = 4;
  return std::exp2(std::round(kRungsPerDoubling * std::log2(length)) / kRungsPerDoubling);
}

}  // namespace pcl::concave
