#pragma once

#include "neighbours/grid_cells.h"
#include "support/geometry.h"

namespace pcl::concave {

/// Approximate nearest neighbours in two memory reads. Each cell near the points remembers the point
/// nearest its centre. Cells are stored in bricks, so empty space costs almost nothing.
class NearestGrid {
 public:
  NearestGrid() = default;
  /// Cells up to `reach` cells from a point are filled, which is at most 10. There must be fewer than 2^20
  /// points.
  NearestGrid(const Points& points, double cell_size, int reach, int dimension);

  /// A point's index, or -1. It may be out of reach, so callers must check the distance.
  int nearest(const Eigen::Vector3f& query) const {
    const Eigen::Vector3f cell = (query - Eigen::Vector3f::Map(cells_.low.data())) * cells_.per_unit;
    if (!(cell.minCoeff() >= 0 && (Eigen::Vector3f::Map(cells_.extent.data()) - cell).minCoeff() > 0))
      return -1;
    constexpr int kBits = GridCells::kBrickBits, kLast = GridCells::kBrickSide - 1;
    const auto x = static_cast<int>(cell.x()), y = static_cast<int>(cell.y()), z = static_cast<int>(cell.z());
    const std::int32_t entry =
        cells_.entries[cells_.bricks[cells_.brick_at(x >> kBits, y >> kBits, z >> kBits)] +
                       ((z & kLast) << 2 * kBits | (y & kLast) << kBits | (x & kLast))];
    return entry == GridCells::kEmpty ? -1 : entry & GridCells::kIndexMask;
  }

  const GridCells& cells() const { return cells_; }

 private:
  GridCells cells_;
};

PointColumns columns_of(const Points& points);

}  // namespace pcl::concave
