#pragma once

#include "join/signature.h"
#include "problem/surface_pair.h"

namespace pcl::concave {

/// What a join keeps of every scan throughout: enough to rank its partners, and to test it against a whole
/// group. Its size does not grow with the scan's.
struct Sketch {
  Sketch() = default;
  explicit Sketch(const SharedScan& scan);

  /// Whether its surfels, under a pose, could touch the other's.
  bool may_meet(const Sketch& other, const Pose& pose) const {
    return pose.translation().norm() < scale_of(pose) * extent + other.extent;
  }
  double radius() const { return spread.radius(); }
  /// Of curves, these are lengths.
  double area() const { return std::pow(voxel, dimension - 1) * static_cast<double>(surfels.size()); }
  double area_under(const Pose& pose) const { return std::pow(scale_of(pose), dimension - 1) * area(); }

  template <class Self, class Visit>
  static void each_part(Self& self, Visit& visit) {
    visit(self.spread, self.is_level, self.dimension, self.is_surface, self.surfels, self.outer_planes,
          self.voxel, self.noise, self.closed, self.views, self.extent, self.signature, self.points);
  }

  Spread spread;
  /// Whether all its points share one z.
  bool is_level = false;
  /// 2 for curves, and 3 for surfaces.
  int dimension = 3;
  /// False for single points, such as landmarks, which only a pair's own search can judge.
  bool is_surface = false;
  /// As in Surface.
  Surfels surfels;
  std::vector<OuterPlane> outer_planes;
  double voxel = 0, noise = 0;
  bool closed = false;
  FreeSpaces views;
  /// From the centroid to the farthest surfel.
  double extent = 0;
  Signature signature;
  /// Of the scan.
  std::size_t points = 0;
};

/// A sketch that others can be laid on. That takes four times the memory, and half a millisecond to make.
struct OpenSketch : Sketch {
  explicit OpenSketch(const Sketch& sketch);

  double surfels_per_sample() const {
    return static_cast<double>(surfels.size()) / static_cast<double>(sample.surfels.size());
  }

  Surface surface;
  SurfelSample sample;
};
using SharedSketch = std::shared_ptr<const OpenSketch>;

}  // namespace pcl::concave
