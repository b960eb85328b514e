#pragma once

#include "cloud/scan.h"
#include "surface/dense_surface.h"

namespace pcl::concave {

/// A scan's surface at full resolution, with a front and a back. Safe on any thread.
class SidedSurface {
 public:
  /// The scan is in the caller's coordinates.
  SidedSurface(SharedScan given, const Control& control);

  /// How far a place in those coordinates lies in front of it. It is NaN beyond the edge of a cloud.
  double height_of(const Point& place) const;

  /// The scan is centred, so that floats resolve its patches.
  const SharedScan scan;
  const DenseSurface patches;

 private:
  Point front_at(int index, const Point& normal) const;

  std::shared_ptr<const TriangleTree> faces_;
};

}  // namespace pcl::concave
