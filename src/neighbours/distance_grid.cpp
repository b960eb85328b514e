#include "neighbours/distance_grid.h"

#include <algorithm>
#include <cmath>

#include "support/simd.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {

/// Fills one row of cells along x. `target` is in cells, from the centre of the first box.
void fill_row(DistanceGrid& grid, const PointColumns& target, float half_box, int row) {
  const Floats d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const int width = grid.counts[0];
  const auto gap = [&](int cell, float place) {
    return std::max(0.0F, std::abs(static_cast<float>(cell) - place) - half_box);
  };
  const float steps_per_cell = grid.cell / grid.quantum;
  const float farthest = 255 / steps_per_cell;
  LaneVector<float> least(padded(width), HUGE_VALF);
  for (int j = 0; j < target.size; ++j) {
    const float gap_y = gap(row % grid.counts[1], target.y[j]),
                gap_z = gap(row / grid.counts[1], target.z[j]);
    const float across = gap_y * gap_y + gap_z * gap_z;
    if (across > farthest * farthest) continue;
    for (int x = 0; x < width; x += lanes) {
      const auto apart = hn::Abs(hn::Iota(d, static_cast<float>(x)) - hn::Set(d, target.x[j]));
      const auto along = hn::Max(hn::Zero(d), apart - hn::Set(d, half_box));
      hn::Store(hn::Min(hn::Load(d, &least[x]), along * along + hn::Set(d, across)), d, &least[x]);
    }
  }
  std::uint8_t* steps = &grid.steps[static_cast<std::size_t>(row) * width];
  for (int x = 0; x < width; ++x)
    steps[x] = static_cast<std::uint8_t>(std::min(255.0F, std::sqrt(least[x]) * steps_per_cell));
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(fill_row);

DistanceGrid::DistanceGrid(const PointColumns& target, float cell_size) : cell(cell_size) {
  const LaneVector<float>* axes[] = {&target.x, &target.y, &target.z};
  for (int axis = 0; axis < 3; ++axis) {
    const auto [lowest, highest] =
        std::minmax_element(axes[axis]->begin(), axes[axis]->begin() + target.size);
    low[axis] = *lowest;
    counts[axis] = static_cast<int>((*highest - *lowest) / cell) + 1;
  }
}

float DistanceGrid::finest_cell(const PointColumns& target, std::size_t cells, int margin, int dimension) {
  // Keeps a float's rounding far below a cell, wherever the target lies.
  constexpr float kMostCellsFromOrigin = 2048;
  float reach = 1;
  for (int j = 0; j < target.size; ++j)
    reach = std::max(reach, std::hypot(target.x[j], target.y[j], target.z[j]));
  float cell = reach / kMostCellsFromOrigin;
  while (cell < 2 * reach) {
    const DistanceGrid grid(target, cell);
    double count = 1;
    for (int axis = 0; axis < 3; ++axis) count *= grid.counts[axis] + (axis < dimension ? margin : 0);
    if (count <= static_cast<double>(cells)) break;
    cell *= 1.05F;
  }
  return cell;
}

void DistanceGrid::fill(const PointColumns& target, int box_cells, float step, const Control& control) {
  constexpr float kRounding = 0.002F;  // In cells.
  const float half_box = static_cast<float>(box_cells) / 2;
  quantum = step;
  PointColumns places = target;
  LaneVector<float>* axes[] = {&places.x, &places.y, &places.z};
  for (int axis = 0; axis < 3; ++axis) {
    for (float& place : *axes[axis]) place = (place - low[axis]) / cell - half_box;
  }
  const std::size_t rows = static_cast<std::size_t>(counts[1]) * counts[2];
  steps.resize(rows * counts[0] + sizeof(std::int32_t));
  control.for_each(rows, [&](std::size_t row) {
    // A row left at zero is still a valid bound.
    if (!control.interrupted())
      HWY_DYNAMIC_DISPATCH(fill_row)(*this, places, half_box + kRounding, static_cast<int>(row));
  });
}

}  // namespace pcl::concave
#endif
