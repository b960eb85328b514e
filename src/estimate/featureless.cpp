#include <set>

#include "estimate/estimator.h"
#include "support/sampling.h"
#include "surface/point_set.h"

namespace pcl::concave {
namespace {

/// For clouds whose shape cannot fix a pose. A pose moves only as far as it must, so a guess that fits is
/// kept. A line fits in any pose that it is moved into, and a plane as far as it covers the other.
class FeaturelessEstimator final : public Estimator {
 public:
  FeaturelessEstimator(const Problem& pair, const Options& settings)
      : Estimator(pair, settings, pair.is_collinear() ? DataKind::Line : DataKind::Plane),
        from_(pair.source.spread),
        onto_(pair.target.spread) {
    if (!pair.is_collinear()) plane_.emplace(pair.target.points, 2, pair.control);
    add_axis_proposer(from_, admitted);
    rounds.resize(1);
  }

  Pose move(const Pose& pose, Refinement /*refinement*/) const override {
    if (!plane_) return make_pose(with_axis_joined(pose, 0), from_.centroid, onto_.centroid);
    Point centre = pose * from_.centroid;
    centre.z() = 0;
    return make_pose(with_axis_joined(pose, 2), from_.centroid, centre);
  }

  Features measure(const Pose& pose) const override {
    if (!plane_) return {kind, 1};
    Features features{kind};
    features.inlier_distance = 2 * plane_->median_spacing;
    const std::vector<int> samples = spaced_indices(problem.source.points.size(), kLargeSample);
    double covered = 0;
    std::set<int> partners;
    for (const int index : samples) {
      const Point moved = pose * problem.source.points[index];
      const int partner = plane_->tree.nearest_within(moved, features.inlier_distance);
      if (partner < 0) continue;
      partners.insert(partner);
      ++covered;
      features.rmse += moved.z() * moved.z();
    }
    features.rmse = std::sqrt(features.rmse / std::max(1.0, covered));
    features.overlap = covered / static_cast<double>(samples.size());
    // A speck between a few points is covered too.
    features.redundancy = static_cast<double>(partners.size()) - problem.motion.degrees_of_freedom();
    return features;
  }

  FinalFit final_fit(const Pose& pose, const RefinementOptions& /*limits*/,
                     Finish /*finish*/) const override {
    const Eigen::Matrix3d axes = PrincipalAxes(onto_.covariance).axes;
    FinalFit refined{pose};
    for (const int index : spaced_indices(problem.source.points.size(), kLargeSample)) {
      const Point moved = pose * problem.source.points[index];
      for (int axis = plane_ ? 2 : 1; axis < 3; ++axis) {
        const Eigen::Vector3f normal = axes.col(axis).cast<float>();
        const auto height = static_cast<float>(axes.col(axis).dot(moved - onto_.centroid));
        refined.contacts.push_back({moved.cast<float>(), height, normal, normal});
      }
    }
    return refined;
  }

 private:
  /// The pose's matrix, turned as little as possible to lay one principal axis of the source on the target's.
  Eigen::Matrix3d with_axis_joined(const Pose& pose, int axis) const {
    if (from_.radius() == 0 || onto_.radius() == 0) return pose.linear();
    const Eigen::Matrix3d linear = pose.linear();
    const Point own = PrincipalAxes(from_.covariance).axes.col(axis);
    const Point from = Point(linear * own).normalized();
    const Point to = PrincipalAxes(onto_.covariance).axes.col(axis);
    return problem.motion.nearest(
        Eigen::Matrix3d(rotation_between(from, from.dot(to) < 0 ? -to : to) * linear));
  }

  const Spread &from_, &onto_;
  std::optional<PointSet> plane_;
};

}  // namespace

std::unique_ptr<Estimator> estimator_of_featureless(const Problem& problem, const Options& options) {
  return std::make_unique<FeaturelessEstimator>(problem, options);
}

}  // namespace pcl::concave
