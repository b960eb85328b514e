// Clouds whose shape cannot fix a pose. They still get a sensible one, and the guess is kept where it fits.

#include <algorithm>

#include "prepare/point_set.h"
#include "prepare/voxels.h"
#include "seed/matcher.h"

namespace pcl::concave {
namespace {

class FeaturelessMatcher : public Matcher {
 public:
  explicit FeaturelessMatcher(const MatcherInput& input)
      : source_(input.source), target_(input.target), motion_(input.motion) {}

  int rounds() const override { return 1; }

  std::vector<Candidate> propose(int /*round*/) override {
    std::vector<Candidate> candidates;
    Random unused(0);
    for (const Pose& pose : AxisProposer(source_, target_, motion_).propose(0, unused))
      candidates.push_back(assess(pose));
    return candidates;
  }

  std::vector<Candidate> slides(const Pose& /*pose*/, double /*distance*/) const override { return {}; }
  Refined refine(const Pose& pose, const RefinementOptions& /*options*/) const override { return {pose}; }

 protected:
  /// The pose's matrix, turned as little as possible to lay one principal axis of the source on the target's.
  Eigen::Matrix3d with_axis_joined(const Pose& pose, int axis) const {
    if (source_.radius() == 0 || target_.radius() == 0) return pose.linear();
    const Point from = (pose.linear() * PrincipalAxes(source_.covariance).axes.col(axis)).normalized();
    const Point to = PrincipalAxes(target_.covariance).axes.col(axis);
    return motion_.nearest(
        Eigen::Matrix3d(rotation_between(from, from.dot(to) < 0 ? -to : to) * pose.linear()));
  }

  Spread source_, target_;
  Motion motion_;
};

class LineMatcher final : public FeaturelessMatcher {
 public:
  using FeaturelessMatcher::FeaturelessMatcher;

  Candidate assess(const Pose& pose) const override {
    Candidate candidate;
    candidate.pose = pose;
    candidate.score = candidate.overlap = 1;
    candidate.fits = true;
    return candidate;
  }

  Candidate polish(const Pose& pose) const override {
    return assess(make_pose(with_axis_joined(pose, 0), source_.centroid, target_.centroid));
  }
};

class PlaneMatcher final : public FeaturelessMatcher {
 public:
  explicit PlaneMatcher(const MatcherInput& input)
      : FeaturelessMatcher(input),
        source_points_(input.source),
        target_set_(input.target, 2, input.control) {}

  Candidate assess(const Pose& pose) const override {
    constexpr std::size_t kProbes = 1000;
    /// The same as for other surfaces that slide.
    constexpr double kFittingOverlap = 0.3;
    Candidate candidate;
    candidate.pose = pose;
    candidate.inlier_distance = 2 * target_set_.median_spacing;
    const std::vector<int> probes = spaced_indices(source_points_.size(), kProbes);
    double covered = 0;
    for (const int index : probes) {
      const Point moved = pose * source_points_[index];
      if (target_set_.tree.nearest_within(moved, candidate.inlier_distance) < 0) continue;
      ++covered;
      candidate.rmse += moved.z() * moved.z();
    }
    candidate.rmse = std::sqrt(candidate.rmse / std::max(1.0, covered));
    candidate.score = candidate.overlap = covered / static_cast<double>(probes.size());
    candidate.fits = candidate.overlap > kFittingOverlap;
    return candidate;
  }

  Candidate polish(const Pose& pose) const override {
    Point centre = pose * source_.centroid;
    centre.z() = 0;
    return assess(make_pose(with_axis_joined(pose, 2), source_.centroid, centre));
  }

 private:
  const Points& source_points_;
  PointSet target_set_;
};

}  // namespace

std::unique_ptr<Matcher> make_line_matcher(const MatcherInput& input) {
  return std::make_unique<LineMatcher>(input);
}

std::unique_ptr<Matcher> make_plane_matcher(const MatcherInput& input) {
  return std::make_unique<PlaneMatcher>(input);
}

}  // namespace pcl::concave
