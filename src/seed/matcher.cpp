#include "seed/matcher.h"

#include <algorithm>

namespace pcl::concave {
namespace {

class ReversedMatcher final : public Matcher {
 public:
  ReversedMatcher(std::unique_ptr<Matcher> inner, const Motion& motion)
      : inner_(std::move(inner)), motion_(motion) {}

  int rounds() const override { return inner_->rounds(); }
  std::vector<Candidate> propose(int round) override { return reversed(inner_->propose(round)); }
  Candidate assess(const Pose& pose) const override { return reversed(inner_->assess(pose.inverse())); }
  Candidate polish(const Pose& pose) const override { return reversed(inner_->polish(pose.inverse())); }

  std::vector<Candidate> slides(const Pose& pose, double distance) const override {
    return reversed(inner_->slides(pose.inverse(), distance / motion_.scale_of(pose)));
  }

  Refined refine(const Pose& pose, const RefinementOptions& options) const override {
    RefinementOptions in_source_units = options;
    in_source_units.max_distance /= motion_.scale_of(pose);
    in_source_units.translation_epsilon /= std::pow(motion_.scale_of(pose), 2);
    const Refined refined = inner_->refine(pose.inverse(), in_source_units);
    return {refined.pose.inverse(), refined.iterations};
  }

 private:
  Candidate reversed(Candidate candidate) const {
    candidate.pose = candidate.pose.inverse();
    candidate.rmse *= motion_.scale_of(candidate.pose);
    candidate.inlier_distance *= motion_.scale_of(candidate.pose);
    return candidate;
  }

  std::vector<Candidate> reversed(std::vector<Candidate> candidates) const {
    for (Candidate& candidate : candidates) candidate = reversed(candidate);
    return candidates;
  }

  std::unique_ptr<Matcher> inner_;
  Motion motion_;
};

}  // namespace

std::unique_ptr<Matcher> make_reversed_matcher(std::unique_ptr<Matcher> matcher, const Motion& motion) {
  return std::make_unique<ReversedMatcher>(std::move(matcher), motion);
}

}  // namespace pcl::concave
