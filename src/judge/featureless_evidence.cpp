#include "judge/featureless_evidence.h"

#include <algorithm>

#include "prepare/voxels.h"

namespace pcl::concave {

Candidate LineEvidence::assess(const Pose& pose) const {
  Candidate candidate;
  candidate.pose = pose;
  candidate.score = candidate.overlap = 1;
  candidate.fits = true;
  return candidate;
}

Candidate PlaneEvidence::assess(const Pose& pose) const {
  constexpr std::size_t kPlaneProbes = 1000;
  // The same as for other surfaces that slide.
  constexpr double kFittingOverlap = 0.3;
  Candidate candidate;
  candidate.pose = pose;
  candidate.inlier_distance = 2 * target_.median_spacing;
  const std::vector<int> probes = spaced_indices(source_.size(), kPlaneProbes);
  double covered = 0;
  for (const int index : probes) {
    const Point moved = pose * source_[index];
    if (target_.tree.nearest_within(moved, candidate.inlier_distance) < 0) continue;
    ++covered;
    candidate.rmse += moved.z() * moved.z();
  }
  candidate.rmse = std::sqrt(candidate.rmse / std::max(1.0, covered));
  candidate.score = candidate.overlap = covered / static_cast<double>(probes.size());
  candidate.fits = candidate.overlap > kFittingOverlap;
  return candidate;
}

}  // namespace pcl::concave
