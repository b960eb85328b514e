#include "refine/featureless_refiner.h"

#include "support/sampling.h"

namespace pcl::concave {

Pose FeaturelessRefiner::refine(const Pose& pose, Refinement /*kind*/) const {
  if (shape_ == Shape::Line) return make_pose(with_axis_joined(pose, 0), source_.centroid, target_.centroid);
  Point centre = pose * source_.centroid;
  centre.z() = 0;
  return make_pose(with_axis_joined(pose, 2), source_.centroid, centre);
}

FinalFit FeaturelessRefiner::final_fit(const Pose& pose, bool /*damped*/,
                                       const RefinementOptions& /*options*/) const {
  const Eigen::Matrix3d axes = PrincipalAxes(target_.covariance).axes;
  FinalFit refined{pose};
  for (const int index : spaced_indices(points_.size(), kLargeSample)) {
    const Point moved = pose * points_[index];
    for (int axis = shape_ == Shape::Line ? 1 : 2; axis < 3; ++axis) {
      const Eigen::Vector3f normal = axes.col(axis).cast<float>();
      const auto height = static_cast<float>(axes.col(axis).dot(moved - target_.centroid));
      refined.contacts.push_back({moved.cast<float>(), height, normal, normal});
    }
  }
  return refined;
}

Eigen::Matrix3d FeaturelessRefiner::with_axis_joined(const Pose& pose, int axis) const {
  if (source_.radius() == 0 || target_.radius() == 0) return pose.linear();
  const Eigen::Matrix3d linear = pose.linear();
  const Point own = PrincipalAxes(source_.covariance).axes.col(axis);
  const Point from = Point(linear * own).normalized();
  const Point to = PrincipalAxes(target_.covariance).axes.col(axis);
  return motion_.nearest(Eigen::Matrix3d(rotation_between(from, from.dot(to) < 0 ? -to : to) * linear));
}

}  // namespace pcl::concave
