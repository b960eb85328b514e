#pragma once

#include <optional>
#include <vector>

#include "cloud/cloud.h"
#include "surface/surface.h"

namespace pcl::concave {

/// A cloud at the finest resolution that its noise allows: a patch around each of its own points.
struct DenseSurface {
  DenseSurface(const Cloud& cloud, const Surface& coarse, int dimension, const Control& control);

  /// The patch of the nearest point closer than `reach`, or null.
  const Patch* near(const Point& point, double reach) const {
    const int index = tree->nearest_within(point, reach);
    return index >= 0 ? &patches[index] : nullptr;
  }

  Points points;
  std::optional<KdTree> tree;
  std::vector<Patch> patches;
  /// The patches' median.
  float noise = 0;
  /// Whether the points are about as dense everywhere, so that a gap between them means something.
  bool even = false;
  /// Whether the normals point to the side that the caller's normals or viewpoint call the front.
  bool sided = false;
};

}  // namespace pcl::concave
