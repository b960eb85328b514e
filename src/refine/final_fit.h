#pragma once

#include "prepare/surface_pair.h"
#include "refine/convergence.h"

namespace pcl::concave {

/// The final point-to-plane refinement, between the caller's own points or triangles.
Refined refine_on_points(const SurfacePair& surfaces, const Pose& start, bool firmly,
                         const RefinementOptions& options);

}  // namespace pcl::concave
