#pragma once

#include "judge/evidence.h"
#include "prepare/surface_pair.h"

namespace pcl::concave {

/// Weighs the evidence that two surfaces are the same one in a given pose.
///
/// The score is the area on which they agree to within their measured noise, discounted where that area
/// holds the pose only weakly, and again where the surfaces part or cross. Two scans of one thing stop
/// agreeing only where one of them ends; a wrong pose touches somewhere and then peels away.
class SurfaceEvidence final : public Evidence {
 public:
  explicit SurfaceEvidence(const SurfacePair& surfaces);

  Candidate assess(const Pose& pose) const override;
  double glance(const Pose& pose) const override;

 private:
  const Surface& source_;
  const Surface& target_;
  const Surfels& few_probes_;
  Motion motion_;
  int dimension_;
  /// The same share of each surface's surfels.
  Surfels source_probes_, target_probes_;
};

}  // namespace pcl::concave
