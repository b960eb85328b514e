#include "verify/featureless_verifier.h"

#include <algorithm>
#include <set>

#include "support/sampling.h"

namespace pcl::concave {

Features LineVerifier::measure(const Pose& /*pose*/) const {
  return {DataKind::Line, 1};
}

Features PlaneVerifier::measure(const Pose& pose) const {
  Features features{DataKind::Plane};
  features.inlier_distance = 2 * target_.median_spacing;
  const std::vector<int> samples = spaced_indices(source_.size(), kLargeSample);
  double covered = 0;
  std::set<int> partners;
  for (const int index : samples) {
    const Point moved = pose * source_[index];
    const int partner = target_.tree.nearest_within(moved, features.inlier_distance);
    if (partner < 0) continue;
    partners.insert(partner);
    ++covered;
    features.rmse += moved.z() * moved.z();
  }
  features.rmse = std::sqrt(features.rmse / std::max(1.0, covered));
  features.overlap = covered / static_cast<double>(samples.size());
  // A speck between a few points is covered too.
  features.redundancy = static_cast<double>(partners.size()) - freedoms_;
  return features;
}

}  // namespace pcl::concave
