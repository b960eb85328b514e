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

/// The squared distance along one axis to the middle of some cells, as a part of their entries.
HWY_INLINE hn::Vec<Ints> gaps_to(Vector cells, float place, float steps) {
  const Vector gaps = cells + hn::Set(Floats(), 0.5F - place);
  return hn::ShiftLeft<GridCells::kIndexBits>(
      hn::ConvertTo(Ints(), hn::Min(gaps * gaps * all(steps), all(kMostSteps))));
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
  const Ints d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const float steps = kDistanceSteps / (reach * reach);
  for (int index = 0; index < points.size; ++index) {
    const float point[3] = {points.x[index], points.y[index], points.z[index]};
    // The place is from the first brick's corner, and the least gaps are to each brick.
    float place[3], least[3][kMostBricks];
    int first[3], count[3];
    for (int axis = 0; axis < 3; ++axis) {
      // The grid's margin keeps these positive, so truncation rounds down.
      const float cell = (point[axis] - grid.low[axis]) * grid.per_unit,
                  half = (axis == 2 ? depth : reach) - 0.5F;
      first[axis] = static_cast<int>(cell - half) / kCellsAlong;
      count[axis] = std::min(kMostBricks, static_cast<int>(cell + half) / kCellsAlong - first[axis] + 1);
      place[axis] = cell - static_cast<float>(first[axis] * kCellsAlong);
      for (int at = 0; at < kMostBricks; ++at) {
        const float beyond =
            std::abs(place[axis] - (static_cast<float>(at) + 0.5F) * kCellsAlong) - (kCellsAlong - 1) / 2.0F;
        least[axis][at] = beyond * (beyond + std::abs(beyond)) / 2;
      }
    }
    // Those within reach are listed first, since a branch for each would be mispredicted.
    struct Brick {
      int x, y, z;
    } near[kMostBricks * kMostBricks * kMostBricks];
    int nears = 0;
    for (int z = 0; z < count[2]; ++z) {
      for (int y = 0; y < count[1]; ++y) {
        for (int x = 0; x < count[0]; ++x) {
          near[nears] = {x, y, z};
          nears += least[0][x] + least[1][y] + least[2][z] < reach * reach ? 1 : 0;
        }
      }
    }
    HWY_ALIGN std::int32_t heights[padded(kMostBricks * kCellsAlong)];
    for (int cell = 0; cell < count[2] * kCellsAlong; cell += lanes)
      hn::Store(gaps_to(hn::Iota(Floats(), static_cast<float>(cell)), place[2], steps) + hn::Set(d, index), d,
                heights + cell);
    for (int at = 0; at < nears; ++at) {
      const auto [x, y, z] = near[at];
      std::int32_t* entries = entries_of(grid, first[0] + x, first[1] + y, first[2] + z);
      for (int cell = 0; cell < kLayerCells; cell += lanes) {
        const auto cells = hn::Iota(d, cell);
        const auto along = [&](auto within, int brick) HWY_ATTR {
          return hn::ConvertTo(Floats(), within + hn::Set(d, brick * kCellsAlong));
        };
        const auto layer = gaps_to(along(hn::And(cells, hn::Set(d, kCellsAlong - 1)), x), place[0], steps) +
                           gaps_to(along(hn::ShiftRight<GridCells::kBrickBits>(cells), y), place[1], steps);
        for (int up = 0; up < kCellsAlong; ++up) {
          std::int32_t* known = entries + up * kLayerCells + cell;
          hn::Store(hn::Min(layer + hn::Set(d, heights[z * kCellsAlong + up]), hn::Load(d, known)), d, known);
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
