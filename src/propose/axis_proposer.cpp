#include "propose/axis_proposer.h"

namespace pcl::concave {

std::vector<Pose> AxisProposer::propose(int round, Random& /*random*/) {
  if (round > 0) return {};
  const Eigen::Matrix3d from = PrincipalAxes(source_.covariance).axes;
  const Eigen::Matrix3d to = PrincipalAxes(target_.covariance).axes;
  const double scale = source_.radius() > 0 ? target_.radius() / source_.radius() : 1;
  std::vector<Pose> poses;
  for (const Point& signs : {Point(1, 1, 1), Point(-1, -1, 1), Point(1, -1, -1), Point(-1, 1, -1)}) {
    const Eigen::Matrix3d linear = scale * to * signs.asDiagonal() * from.transpose();
    poses.push_back(make_pose(motion_.nearest(linear), source_.centroid, target_.centroid));
  }
  return poses;
}

}  // namespace pcl::concave
