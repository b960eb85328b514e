#include "neighbours/grid_cells.h"

#include <algorithm>

#include "support/simd.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {
namespace {

constexpr int kCellsAlong = GridCells::kBrickSide, kLayerCells = kCellsAlong * kCellsAlong;
/// The squared distance at the reach, and the most along one axis: three of those fit the bits above the
/// index.
constexpr float kDistanceSteps = 500, kMostSteps = 680;

/// The squared distances from a point to the cells of one brick along one axis, as parts of an entry.
struct AxisGaps {
  std::int32_t cells[kCellsAlong];
  std::int32_t least;
};

HWY_INLINE AxisGaps gaps_to(int brick, float place, float steps) {
  AxisGaps gaps{{}, INT32_MAX};
  const float first = static_cast<float>(brick * kCellsAlong) + 0.5F - place;
  for (int cell = 0; cell < kCellsAlong; ++cell) {
    const float gap = first + static_cast<float>(cell);
    gaps.cells[cell] = static_cast<std::int32_t>(std::min(gap * gap * steps, kMostSteps))
                       << GridCells::kIndexBits;
    gaps.least = std::min(gaps.least, gaps.cells[cell]);
  }
  return gaps;
}

HWY_INLINE std::int32_t* entries_of(GridCells& grid, int x, int y, int z) {
  std::uint32_t& brick = grid.bricks[grid.brick_at(x, y, z)];
  if (brick == 0) {
    brick = static_cast<std::uint32_t>(grid.entries.size());
    grid.entries.resize(grid.entries.size() + GridCells::kBrickCells, GridCells::kEmpty);
  }
  return &grid.entries[brick];
}

}  // namespace

void spread_points(const PointColumns& points, float reach, float depth, GridCells& grid) {
  constexpr int kMostBricks = 6;
  constexpr std::int32_t kAtReach = static_cast<std::int32_t>(kDistanceSteps) << GridCells::kIndexBits;
  const Ints d;
  const float steps = kDistanceSteps / (reach * reach);
  for (int index = 0; index < points.size; ++index) {
    const float point[3] = {points.x[index], points.y[index], points.z[index]};
    AxisGaps gaps[3][kMostBricks];
    int first[3], count[3];
    for (int axis = 0; axis < 3; ++axis) {
      // The grid's margin keeps these positive, so truncation rounds down.
      const float place = (point[axis] - grid.low[axis]) * grid.per_unit,
                  half = (axis == 2 ? depth : reach) - 0.5F;
      first[axis] = static_cast<int>(place - half) / kCellsAlong;
      count[axis] = std::min(kMostBricks, static_cast<int>(place + half) / kCellsAlong - first[axis] + 1);
      for (int at = 0; at < count[axis]; ++at) gaps[axis][at] = gaps_to(first[axis] + at, place, steps);
    }
    for (int y = 0; y < count[1]; ++y) {
      HWY_ALIGN std::int32_t rows[kLayerCells];
      for (int cell = 0; cell < kLayerCells; ++cell)
        rows[cell] = gaps[1][y].cells[cell / kCellsAlong] + index;
      for (int x = 0; x < count[0]; ++x) {
        HWY_ALIGN std::int32_t layer[kLayerCells];
        for (int cell = 0; cell < kLayerCells; ++cell)
          layer[cell] = rows[cell] + gaps[0][x].cells[cell % kCellsAlong];
        for (int z = 0; z < count[2]; ++z) {
          if (gaps[0][x].least + gaps[1][y].least + gaps[2][z].least >= kAtReach) continue;
          std::int32_t* entries = entries_of(grid, first[0] + x, first[1] + y, first[2] + z);
#pragma GCC unroll 8
          for (int cell = 0; cell < GridCells::kBrickCells; cell += static_cast<int>(hn::Lanes(d))) {
            const auto offered =
                hn::Load(d, layer + cell % kLayerCells) + hn::Set(d, gaps[2][z].cells[cell / kLayerCells]);
            hn::Store(hn::Min(offered, hn::Load(d, entries + cell)), d, entries + cell);
          }
        }
      }
    }
  }
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(spread_points);

void fill_grid(const PointColumns& points, float reach, float depth, GridCells& grid) {
  HWY_DYNAMIC_DISPATCH(spread_points)(points, reach, depth, grid);
}

}  // namespace pcl::concave
#endif
