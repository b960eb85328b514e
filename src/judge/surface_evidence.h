#pragma once

#include "judge/candidate.h"
#include "model/motion.h"
#include "prepare/surface.h"

namespace pcl::concave {

/// Weighs the evidence that two surfaces are the same one in a given pose.
///
/// The score is the area on which they agree to within their measured noise, discounted where that area
/// holds the pose only weakly, and again where the surfaces part or cross. Two scans of one thing stop
/// agreeing only where one of them ends; a wrong pose touches somewhere and then peels away.
class SurfaceEvidence {
 public:
  SurfaceEvidence(const Surface& source, const Surface& target, const Motion& motion, int shape_dimension);

  /// A cheap stand-in for the score, from a few source surfels, to choose which seeds to polish.
  double glance(const Surfels& probes, const Pose& pose) const;

  Candidate assess(const Pose& pose) const;

 private:
  const Surface& source_;
  const Surface& target_;
  Motion motion_;
  int dimension_;
  /// The same share of each surface's surfels.
  Surfels source_probes_, target_probes_;
};

}  // namespace pcl::concave
