#pragma once

#include "problem/dense_pair.h"
#include "problem/texture_pair.h"
#include "refine/refiner.h"

namespace pcl::concave {

/// Point to plane: refinements between surfels, and fits finally between the caller's own points.
class SurfaceRefiner final : public Refiner {
 public:
  /// With `dense`, the final fit is to planes at full resolution. With `textures`, their edges pull too.
  explicit SurfaceRefiner(const SurfacePair& surfaces, const DensePair* dense = nullptr,
                          const TexturePair* textures = nullptr)
      : surfaces_(surfaces), dense_(dense), textures_(textures) {}

  Pose refine(const Pose& pose, Refinement kind) const override;
  FinalFit final_fit(const Pose& pose, bool damped, const RefinementOptions& options) const override;
  std::vector<Pose> perturbations(const Pose& pose, Random& random) const override;

 private:
  const SurfacePair& surfaces_;
  const DensePair* dense_;
  const TexturePair* textures_;
};

}  // namespace pcl::concave
