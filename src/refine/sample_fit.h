#pragma once

#include "neighbours/surfel_lanes.h"

namespace pcl::concave {

/// Which samples count in a fit to a surface, and how their equations are conditioned.
struct SampleFitTerms {
  LanePose pose;
  Box region;
  /// From the partner, and from its plane.
  float reach, tolerance;
  float centre[3], per_radius;
};

/// One sample's equation, as PlaneFit::add() takes it.
struct SampleEquation {
  float place[3], normal[3], residual, weight;
};

/// The sums of a PlaneFit over the samples that lie near the surface, with agreeing normals. A linear model
/// has other sums, so the equations are appended to `listed` instead, unless that is null.
RowProducts fit_sample_lanes(const SurfelColumns& samples, const SurfelTable& surface,
                             const SampleFitTerms& terms, std::vector<SampleEquation>* listed);

}  // namespace pcl::concave
