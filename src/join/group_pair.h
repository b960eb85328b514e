#pragma once

#include "decide/features.h"
#include "join/sketch.h"
#include "problem/contact.h"

namespace pcl::concave {

/// A scan in the frame of its group.
struct PlacedScan {
  const Sketch* sketch;
  Pose pose;
};
using PlacedScans = std::vector<PlacedScan>;

/// Two groups of scans, each taken as one surface with all the space that its scanners saw through.
class GroupPair {
 public:
  /// The groups must outlive it. The source should be the smaller.
  GroupPair(const PlacedScans& source, const PlacedScans& target, const Motion& motion)
      : source_(source), target_(target), motion_(motion) {}

  /// Moves the source, as one body, into the nearest good fit. That is `damped` where it may slide.
  Pose refine(const Pose& pose, bool damped) const;

  /// As a SurfaceEstimator does for two scans, but for the number of places.
  Features measure(const Pose& pose) const;

 private:
  Contacts contacts_under(const Pose& pose, double voxels) const;

  const PlacedScans &source_, &target_;
  Motion motion_;
};

/// A sample of one sketch on the surface of another, in the latter's frame.
Contacts contacts_between(const Sketch& source, const Sketch& target, const Pose& pose, double voxels);

}  // namespace pcl::concave
