#pragma once

#include "decide/features.h"
#include "join/sketch.h"
#include "refine/schedule.h"

namespace pcl::concave {

/// What two sketches show under a pose.
struct Comparison {
  Features features;
  /// For each facet in contact, those that stand where the other's scanner saw nothing. Only as many count as
  /// each scan has of them, since a ghost or a misjudged viewpoint speaks against one scan and not the pose.
  /// There is none unless the scans show much the same place.
  std::optional<double> change;
};

/// Refines and measures poses between two scans as a SurfaceEstimator does, but needs only their sketches,
/// whose voxels may differ.
class SketchPair {
 public:
  /// All three must outlive it.
  SketchPair(const OpenSketch& source, const OpenSketch& target, const Motion& motion)
      : source_(source), target_(target), motion_(motion) {}

  /// The share of the smaller scan that lies on the other or just over it.
  double share_met(const Pose& pose) const;

  /// Adds the source's samples that lie within so many voxels of the target, in the target's frame.
  void add_contacts(PlaneFit& fit, const Pose& pose, double voxels) const;
  Pose refine(const Pose& pose, Refinement refinement) const;

  Comparison measure(const Pose& pose) const;

 private:
  /// Whether the target is the smaller, so that more of its samples lie where the two overlap.
  bool is_better_reversed(const Pose& pose) const;
  SketchPair reversed() const { return {target_, source_, motion_}; }

  const OpenSketch &source_, &target_;
  const Motion& motion_;
};

}  // namespace pcl::concave
