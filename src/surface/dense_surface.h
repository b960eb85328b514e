#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include "cloud/cloud.h"
#include "surface/patch.h"

namespace pcl::concave {

/// A cloud at full resolution: a patch around each of its own points. Safe on any thread.
class DenseSurface {
 public:
  /// Fitting all patches at once costs much less for each, but few of them are ever near a few queries.
  enum class Fitting { AtOnce, OnDemand };

  /// Keeps at most `most` points. A scan that is denser than its noise is a surface again with fewer, so they
  /// are halved until the patches are thin, or no more than `fewest` are left.
  DenseSurface(const Cloud& cloud, std::size_t fewest, std::size_t most, int dimension, Fitting fitting,
               const Control& control);

  Patch patch_at(int index) const {
    return states_.empty() && !patches_.empty() ? patches_[index] : fit_once(index);
  }

  struct Offset {
    /// The unit vector along which the distance grows. Beyond a disc's rim, it leans away from the normal.
    Point away;
    double distance;
    Point normal;
  };
  /// The gaps between points are no error, so this is from a small disc around the nearest one.
  Offset offset_of(const Point& query, double widest_disc = HUGE_VAL) const;

  Points points;
  std::optional<KdTree> tree;
  /// Medians over the patches: their disc's radius, and their noise.
  double gap = 0, noise = 0;
  /// False if the points fill a volume.
  bool thin = false;
  /// Whether the points are about as dense everywhere, so that a gap between them means something.
  bool even = false;
  /// Whether the normals point to the side that the caller's normals or viewpoint call the front.
  bool sided = false;

 private:
  enum class State : char { Missing, Claimed, Stored };

  Patch fit_once(int index) const;
  void summarise(std::size_t patches);

  int dimension_;
  mutable std::vector<Patch> patches_;
  /// Empty once all patches are there.
  mutable std::vector<std::atomic<State>> states_;
};

}  // namespace pcl::concave
