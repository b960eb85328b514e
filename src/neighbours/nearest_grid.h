#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "support/geometry.h"

namespace pcl::concave {

/// Approximate nearest neighbours in two memory reads. Each cell near the points remembers the point
/// nearest its centre. Cells are stored in bricks, so empty space costs almost nothing.
class NearestGrid {
 public:
  NearestGrid() = default;
  /// Cells up to `reach` cells from a point are filled. There may be at most 2^20 points.
  NearestGrid(const Points& points, double cell_size, int reach, int dimension);

  /// A point's index, or -1. Very large scenes wrap around, so callers must check the distance.
  int nearest(const Eigen::Vector3f& query) const {
    const Eigen::Vector3f cell = (query - low_) * per_unit_;
    if (!(cell.minCoeff() >= 0 && (extent_ - cell).minCoeff() > 0)) return -1;
    const auto x = static_cast<unsigned>(cell.x()), y = static_cast<unsigned>(cell.y()),
               z = static_cast<unsigned>(cell.z());
    const std::uint32_t entry = cells_[bricks_[brick_of(x, y, z)] + within_brick(x, y, z)];
    return entry == kEmpty ? -1 : static_cast<int>(entry & kIndexMask);
  }

 private:
  /// An entry holds a squared distance above the index, so the smaller entry is the nearer point.
  static constexpr unsigned kIndexBits = 20;
  static constexpr std::uint32_t kIndexMask = (1U << kIndexBits) - 1;
  static constexpr std::uint32_t kEmpty = INT32_MAX;
  static constexpr unsigned kBrickSide = 4;
  static constexpr unsigned kBrickCells = kBrickSide * kBrickSide * kBrickSide;

  std::size_t brick_of(unsigned x, unsigned y, unsigned z) const {
    return ((z / kBrickSide & mask_[2]) * (mask_[1] + 1) + (y / kBrickSide & mask_[1])) * (mask_[0] + 1) +
           (x / kBrickSide & mask_[0]);
  }
  static unsigned within_brick(unsigned x, unsigned y, unsigned z) {
    return (z % kBrickSide * kBrickSide + y % kBrickSide) * kBrickSide + x % kBrickSide;
  }
  void spread_point(const Eigen::Vector3f& position, std::uint32_t index, int reach, int dimension);

  Eigen::Vector3f low_ = Eigen::Vector3f::Zero();
  Eigen::Vector3f extent_ = Eigen::Vector3f::Zero();
  float per_unit_ = 1;
  std::array<unsigned, 3> mask_{};
  /// Where each brick's cells start. Unused bricks share the first, which stays empty.
  std::vector<std::uint32_t> bricks_;
  std::vector<std::uint32_t> cells_;
};

}  // namespace pcl::concave
