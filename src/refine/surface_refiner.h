#pragma once

#include "problem/surface_pair.h"
#include "refine/refiner.h"

namespace pcl::concave {

/// Point to plane: polishes between surfels, and refines between the caller's own points.
class SurfaceRefiner final : public Refiner {
 public:
  explicit SurfaceRefiner(const SurfacePair& surfaces) : surfaces_(surfaces) {}

  Pose polish(const Pose& pose, Polish kind) const override;
  Refined refine(const Pose& pose, bool firmly, const RefinementOptions& options) const override;
  std::vector<Pose> shakes(const Pose& pose, Random& random) const override;

 private:
  const SurfacePair& surfaces_;
};

}  // namespace pcl::concave
