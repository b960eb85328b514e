#pragma once

#include "neighbours/surfel_lanes.h"

namespace pcl::concave {

/// Which probes count in a fit to a surface, and how their equations are conditioned.
struct ProbeFitTerms {
  LanePose pose;
  Box region;
  /// From the partner, and from its plane.
  float reach, tolerance;
  float centre[3], per_radius;
};

/// One probe's equation, as PlaneFit::add() takes it.
struct ProbeEquation {
  float place[3], normal[3], residual, weight;
};

/// The sums of a PlaneFit over the probes that lie near the surface, with agreeing normals. A linear model
/// has other sums, so the equations are appended to `listed` instead, unless that is null.
RowProducts fit_probe_lanes(const SurfelColumns& probes, const SurfelTable& surface,
                            const ProbeFitTerms& terms, std::vector<ProbeEquation>* listed);

}  // namespace pcl::concave
