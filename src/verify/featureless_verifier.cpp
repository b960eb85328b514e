#include "verify/featureless_verifier.h"

#include <algorithm>
#include <set>

#include "support/sampling.h"

namespace pcl::concave {

Hypothesis LineVerifier::assess(const Pose& pose) const {
  Hypothesis candidate;
  candidate.pose = pose;
  candidate.overlap = 1;
  candidate.score = kSureLead;
  candidate.guess_credit = kSureLead;
  candidate.fits = candidate.clean = true;
  return candidate;
}

Hypothesis PlaneVerifier::assess(const Pose& pose) const {
  // Any two patches of a plane can be laid on each other a little.
  constexpr double kFittingOverlap = 0.3;
  Hypothesis candidate;
  candidate.pose = pose;
  candidate.inlier_distance = 2 * target_.median_spacing;
  const std::vector<int> samples = spaced_indices(source_.size(), kLargeSample);
  double covered = 0;
  std::set<int> partners;
  for (const int index : samples) {
    const Point moved = pose * source_[index];
    const int partner = target_.tree.nearest_within(moved, candidate.inlier_distance);
    if (partner < 0) continue;
    partners.insert(partner);
    ++covered;
    candidate.rmse += moved.z() * moved.z();
  }
  candidate.rmse = std::sqrt(candidate.rmse / std::max(1.0, covered));
  candidate.overlap = covered / static_cast<double>(samples.size());
  candidate.score = score_by_ratio(candidate.overlap / kFittingOverlap);
  candidate.guess_credit = kSureLead;
  // A speck between a few points is covered too.
  candidate.fits = candidate.clean = candidate.overlap > kFittingOverlap && partners.size() > freedoms_;
  return candidate;
}

}  // namespace pcl::concave
