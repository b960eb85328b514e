#pragma once

#include "energy/motion.h"
#include "prepare/surface.h"
#include "verdict/candidate.h"

namespace pcl::concave {

/// Weighs the evidence that two surfaces are the same one in a given pose.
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
  Surfels source_probes_, target_probes_;
};

}  // namespace pcl::concave
