#pragma once

#include "judge/candidate.h"

namespace pcl::concave {

/// Scores poses. It never moves them.
class Evidence {
 public:
  virtual ~Evidence() = default;

  virtual Candidate assess(const Pose& pose) const = 0;

  /// A cheap stand-in for the score of a rough pose, to choose which are worth polishing.
  virtual double glance(const Pose& pose) const { return assess(pose).score; }
};

}  // namespace pcl::concave
