#pragma once

#include "neighbours/surfel_lanes.h"

namespace pcl::concave {

struct SightTerms {
  float eye[3];
  /// Around the surface.
  Box region;
  float voxel, reach;
};

/// The indices of the places on a surface from which another part of it hides the eye, in no order.
std::vector<int> trace_sight_lines(const PointColumns& places, const SurfelTable& surface,
                                   const SightTerms& terms);

}  // namespace pcl::concave
