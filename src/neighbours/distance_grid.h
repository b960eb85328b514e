#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/control.h"
#include "support/lanes.h"

namespace pcl::concave {

/// For each cell of a grid, a distance from the target that no point in that cell's box is below.
struct DistanceGrid {
  /// A grid over the target's bounding box, not yet filled.
  DistanceGrid(const PointColumns& target, float cell_size);

  /// The smallest cell that covers the target with at most `cells` cells, when `margin` more lie along each
  /// of the first `dimension` axes.
  static float finest_cell(const PointColumns& target, std::size_t cells, int margin = 0, int dimension = 3);

  /// A cell's box starts where the cell does, and is `box_cells` cells wide.
  void fill(const PointColumns& target, int box_cells, float step, const Control& control);

  std::array<float, 3> low{};
  std::array<int, 3> counts{};
  float cell;
  /// The distances in steps of `quantum`, x running fastest, with room to read four bytes at the last.
  std::vector<std::uint8_t> steps;
  float quantum = 1;
};

}  // namespace pcl::concave
