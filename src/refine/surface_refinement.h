#pragma once

#include "model/motion.h"
#include "prepare/surface.h"
#include "refine/convergence.h"
#include "refine/plane_fit.h"

namespace pcl::concave {

/// Surfels of the source that are moved onto the target to try a pose.
struct Probes {
  explicit Probes(Surfels chosen);

  Surfels surfels;
  Spread spread;
};

/// The point-to-plane equations of the probes that lie within `tolerance` of the target, with agreeing
/// normals.
PlaneFit fit_probes(const Probes& probes, const Surface& target, const Motion& motion, const Pose& pose,
                    double tolerance);

/// Such steps, while the tolerance shrinks from `widest` to `tightest` voxels.
struct Schedule {
  int steps;
  double widest, tightest;
  /// For clouds that can slide. See PlaneFit::step().
  bool firmly = false;
};

Pose polish_on_surface(const Probes& probes, const Surface& target, const Motion& motion, Pose pose,
                       const Schedule& polish);

/// A cloud with its surface.
struct Scan {
  const Points& points;
  const Surface& surface;
};

/// The final point-to-plane refinement, between the caller's own points.
Refined refine_on_points(const Scan& source, const Scan& target, const Motion& motion, const Pose& start,
                         bool firmly, const RefinementOptions& options, const Control& control);

}  // namespace pcl::concave
