#pragma once

#include "join/signature.h"
#include "problem/surface_pair.h"

namespace pcl::concave {

/// What a join keeps of every scan throughout: enough to rank its partners, and to test it against a whole
/// group. Its size does not grow with the scan's.
struct Sketch {
  explicit Sketch(const SharedScan& scan);

  /// Whether the two could touch, with their centroids so far apart.
  bool may_meet(const Sketch& other, double distance) const { return distance < extent + other.extent; }
  double radius() const { return spread.radius(); }
  /// Of curves, these are lengths.
  double area_per_surfel() const { return dimension == 2 ? surface.voxel : surface.voxel * surface.voxel; }
  double area() const { return area_per_surfel() * static_cast<double>(surface.surfels.size()); }

  Spread spread;
  /// Whether all its points share one z.
  bool is_level;
  /// 2 for curves, and 3 for surfaces.
  int dimension;
  /// False for single points, such as landmarks, which only a pair's own search can judge.
  bool is_surface;
  Surface surface;
  FreeSpaces views;
  SurfelSample sample;
  /// The area that each of the sample stands for.
  double area_per_sample;
  /// From the centroid to the farthest surfel.
  double extent = 0;
  Signature signature;
  /// Of the scan.
  std::size_t points = 0;
};

}  // namespace pcl::concave
