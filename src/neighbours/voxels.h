#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/geometry.h"

namespace pcl::concave {

/// Numbers the cubes of an unbounded grid as they are first seen.
class VoxelNumbers {
 public:
  explicit VoxelNumbers(double size) : per_unit_(1 / size), slots_(kFirstCapacity) {}

  int count() const { return count_; }

  /// In cubes, from a corner so far away that truncation rounds down. A cloud flat in z is inside one layer.
  Point in_cubes(const Point& point) const { return point.array() * per_unit_ + (0x1p40 + 0.5); }

  /// The number of each point's cube.
  std::vector<int> numbers_of(const Points& points);

 private:
  static constexpr std::size_t kFirstCapacity = 8192;
  struct Slot {
    std::uint64_t key = 0;
    int number = -1;
  };

  static std::uint64_t key_of(std::uint64_t x, std::uint64_t y, std::uint64_t z) {
    constexpr std::uint64_t kMask = 0x1FFFFF;
    return (x & kMask) << 42U | (y & kMask) << 21U | (z & kMask);
  }
  std::size_t first_place_of(std::uint64_t key) const {
    return ((key ^ key >> 31U) * 0x9E3779B97F4A7C15U) >> 36U & (slots_.size() - 1);
  }
  std::size_t place_of(std::uint64_t key) const {
    const std::size_t last = slots_.size() - 1;
    std::size_t at = first_place_of(key);
    while (slots_[at].key != key && slots_[at].number >= 0) at = (at + 1) & last;
    return at;
  }
  void grow();

  double per_unit_;
  std::vector<Slot> slots_;
  int count_ = 0;
};

/// Points grouped by the cube that they fall in. Cubes are numbered in order of first use.
struct Voxels {
  Voxels(const Points& points, double size);

  /// For each cube, the point nearest its centroid.
  std::vector<int> representatives(const Points& points) const;

  Points centroids;
  std::vector<int> counts, voxel_of_point;
};

/// The cube size at which the points fill about `count` cubes. `count` should be well under their number.
double voxel_size_for(const Points& points, double count);

/// The indices of about `count` points, one for each voxel.
inline std::vector<int> thinned_indices(const Points& points, double count) {
  return Voxels(points, voxel_size_for(points, count)).representatives(points);
}

}  // namespace pcl::concave
