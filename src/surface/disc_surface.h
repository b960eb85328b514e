#pragma once

#include <atomic>
#include <vector>

#include "surface/patch.h"

namespace pcl::concave {

/// A surface as a small disc around each of its points, or a curve as short lines. Few of them are ever near
/// a query, so each is fitted when it is first needed.
class DiscSurface {
 public:
  /// Of a patch's radius. Discs this large leave next to no gaps, even between points that were placed at
  /// random.
  static constexpr float kDiscShare = 0.6F;

  /// Where a query is from the surface.
  struct Offset {
    /// The unit vector along which the distance grows. Beyond a disc's rim, it leans away from the normal.
    Point away;
    double distance;
    Point normal;
  };

  DiscSurface(Points points, int dimension, const Control& control);

  /// From the disc of the nearest point. Safe on any thread.
  Offset offset_of(const Point& query) const;

  const Points points;
  const KdTree tree;
  /// Medians over the discs: their radius, and the noise and the thickness of their patches.
  double gap = 0, noise = 0, thickness = 0;

 private:
  struct Disc {
    Eigen::Vector3f normal;
    float radius;
  };
  enum class State : char { Missing, Claimed, Stored };

  Patch patch_at(int index) const;
  Disc disc_at(int index) const;

  int dimension_;
  mutable std::vector<Disc> discs_;
  mutable std::vector<std::atomic<State>> states_;
};

}  // namespace pcl::concave
