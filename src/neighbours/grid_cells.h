#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/lanes.h"

namespace pcl::concave {

/// The memory of a NearestGrid, free of Eigen so that the SIMD code can fill and read it.
struct GridCells {
  /// An entry holds a squared distance above the index, so the smaller entry is the nearer point.
  static constexpr int kIndexBits = 20;
  static constexpr std::int32_t kIndexMask = (1 << kIndexBits) - 1;
  static constexpr std::int32_t kEmpty = INT32_MAX;
  static constexpr int kBrickBits = 2, kBrickSide = 1 << kBrickBits;
  static constexpr int kBrickCells = kBrickSide * kBrickSide * kBrickSide;

  /// The arguments count bricks.
  std::size_t brick_at(int x, int y, int z) const {
    return (z & mask[2]) << shift[2] | (y & mask[1]) << shift[1] | (x & mask[0]);
  }

  std::array<float, 3> low{}, extent{};
  float per_unit = 1;
  /// Very large scenes wrap around.
  std::array<int, 3> mask{}, shift{};
  /// Where each brick's entries start. Unused bricks share the first, which stays empty.
  std::vector<std::uint32_t> bricks;
  LaneVector<std::int32_t> entries;
};

/// Enters each point in the bricks that have a cell within `reach` cells of it. Along z the reach is `depth`.
void fill_grid(const PointColumns& points, float reach, float depth, GridCells& grid);

}  // namespace pcl::concave
