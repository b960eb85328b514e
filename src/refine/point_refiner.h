#pragma once

#include "problem/point_set_pair.h"
#include "refine/refiner.h"

namespace pcl::concave {

/// Point to point. Points that have partners cannot slide, and a lattice's shifts are all proposed.
class PointRefiner final : public Refiner {
 public:
  explicit PointRefiner(const PointSetPair& sets) : sets_(sets) {}

  Pose refine(const Pose& pose, Refinement kind) const override;
  FinalFit final_fit(const Pose& pose, bool damped, const RefinementOptions& options) const override;

 private:
  const PointSetPair& sets_;
};

}  // namespace pcl::concave
