#pragma once

#include "neighbours/neighbourhoods.h"

namespace pcl::concave {

/// Least-squares planes through some small sets of points, one in each lane.
struct alignas(64) PlaneLanes {
  /// The points, which lie within about one of the origin.
  float points[Neighbourhood::kMostPoints][3][kMaxLanes];

  float centroid[3][kMaxLanes], normal[3][kMaxLanes];
  /// Along the normal, across the set and along it.
  float variances[3][kMaxLanes];
};

/// Fits the first `count` points of each lane. In two dimensions the planes are upright, and z is not read.
void fit_planes(int count, int dimension, PlaneLanes& lanes);

}  // namespace pcl::concave
