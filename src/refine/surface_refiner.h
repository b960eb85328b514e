#pragma once

#include "problem/surface_pair.h"
#include "refine/refiner.h"

namespace pcl::concave {

/// Point to plane: refinements between surfels, and refines between the caller's own points.
class SurfaceRefiner final : public Refiner {
 public:
  explicit SurfaceRefiner(const SurfacePair& surfaces) : surfaces_(surfaces) {}

  Pose refine(const Pose& pose, Refinement kind) const override;
  FinalFit final_fit(const Pose& pose, bool damped, const RefinementOptions& options) const override;
  std::vector<Pose> perturbations(const Pose& pose, Random& random) const override;

 private:
  const SurfacePair& surfaces_;
};

}  // namespace pcl::concave
