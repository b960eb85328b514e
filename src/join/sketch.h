#pragma once

#include "join/signature.h"
#include "problem/surface_pair.h"

namespace pcl::concave {

/// What a join keeps of every scan throughout: enough to rank its partners, and to test it against a whole
/// group. Its size does not grow with the scan's.
struct Sketch {
  explicit Sketch(const SharedScan& scan);

  /// Whether its surfels, under a pose, could touch the other's.
  bool may_meet(const Sketch& other, const Pose& pose) const {
    return pose.translation().norm() < scale_of(pose) * extent + other.extent;
  }
  double radius() const { return spread.radius(); }
  /// Of curves, these are lengths.
  double area() const {
    return std::pow(surface.voxel, dimension - 1) * static_cast<double>(surface.surfels.size());
  }
  double area_under(const Pose& pose) const { return std::pow(scale_of(pose), dimension - 1) * area(); }
  double surfels_per_sample() const {
    return static_cast<double>(surface.surfels.size()) / static_cast<double>(sample.surfels.size());
  }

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
  /// From the centroid to the farthest surfel.
  double extent = 0;
  Signature signature;
  /// Of the scan.
  std::size_t points = 0;
};

}  // namespace pcl::concave
