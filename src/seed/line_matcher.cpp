#include "seed/matcher.h"

namespace pcl::concave {
namespace {

/// Lays one cloud's centroid and longest axis on the other's. Every such pose is as good as the next.
class LineMatcher final : public Matcher {
 public:
  explicit LineMatcher(const MatcherInput& input)
      : source_(input.source), target_(input.target), motion_(input.motion) {}

  int rounds() const override { return 1; }

  std::vector<Candidate> propose(int /*round*/) override {
    std::vector<Candidate> candidates;
    for (const Pose& pose : principal_axis_poses(source_, target_, motion_)) candidates.push_back(assess(pose));
    return candidates;
  }

  Candidate assess(const Pose& pose) const override {
    Candidate candidate;
    candidate.pose = pose;
    candidate.score = candidate.overlap = 1;
    candidate.fits = true;
    return candidate;
  }

  Candidate polish(const Pose& pose) const override {
    const Point from = (pose.linear() * PrincipalAxes(source_.covariance).axes.col(0)).normalized();
    Point to = PrincipalAxes(target_.covariance).axes.col(0);
    if (from.dot(to) < 0) to = -to;
    if (source_.radius() == 0 || target_.radius() == 0) to = from;
    const Eigen::Matrix3d linear = motion_.nearest(Eigen::Matrix3d(rotation_between(from, to) * pose.linear()));
    return assess(make_pose(linear, source_.centroid, target_.centroid));
  }

  std::vector<Candidate> slides(const Pose& /*pose*/, double /*distance*/) const override { return {}; }
  Refined refine(const Pose& pose, const RefinementOptions& /*options*/) const override { return {pose}; }

 private:
  Spread source_, target_;
  Motion motion_;
};

}  // namespace

std::unique_ptr<Matcher> make_line_matcher(const MatcherInput& input) {
  return std::make_unique<LineMatcher>(input);
}

}  // namespace pcl::concave
