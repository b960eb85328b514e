#pragma once

#include "problem/texture_pair.h"
#include "refine/contact_finder.h"
#include "refine/convergence.h"

namespace pcl::concave {

/// Refinement between the caller's own points or triangles. `dense` and `textures` may be null.
FinalFit refine_on_points(const SurfacePair& surfaces, const DensePair* dense, const TexturePair* textures,
                          const Pose& start, Stage stage, bool damped, const RefinementOptions& options);

}  // namespace pcl::concave
