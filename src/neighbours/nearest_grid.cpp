#include "neighbours/nearest_grid.h"

#include <algorithm>

namespace pcl::concave {
namespace {

constexpr int kMostBrickBits = 21;
/// Floats resolve no more cells than this along an axis.
constexpr double kMaxCellsPerAxis = 1e6;

}  // namespace

PointColumns columns_of(const Points& points) {
  PointColumns columns;
  columns.reset(static_cast<int>(points.size()));
  for (int index = 0; index < columns.size; ++index) columns.set(index, points[index].data());
  return columns;
}

NearestGrid::NearestGrid(const Points& points, double cell_size, int reach, int dimension) {
  Eigen::AlignedBox3d box;
  for (const Point& point : points) box.extend(point);
  cell_size = std::max(cell_size, box.sizes().maxCoeff() / kMaxCellsPerAxis);
  cells_.per_unit = static_cast<float>(1 / cell_size);
  const double margin = (reach + 1.5) * cell_size;
  std::array<int, 3> bits{};
  for (int axis = 0; axis < 3; ++axis) {
    cells_.low[axis] = static_cast<float>(box.min()(axis) - margin);
    cells_.extent[axis] = static_cast<float>((box.sizes()(axis) + 2 * margin) / cell_size);
    while (static_cast<float>(GridCells::kBrickSide << bits[axis]) < cells_.extent[axis]) ++bits[axis];
  }
  // A surface fills a small part of its box, so wrapping around seldom lays two parts of it on each other.
  while (bits[0] + bits[1] + bits[2] > kMostBrickBits) --*std::max_element(bits.begin(), bits.end());
  for (int axis = 0; axis < 3; ++axis) cells_.mask[axis] = (1 << bits[axis]) - 1;
  cells_.shift = {0, bits[0], bits[0] + bits[1]};
  cells_.bricks.assign(std::size_t{1} << (bits[0] + bits[1] + bits[2]), 0);
  cells_.entries.reserve(points.size() * GridCells::kBrickCells);
  cells_.entries.assign(GridCells::kBrickCells, GridCells::kEmpty);
  // A flat cloud is not quite flat once tilted, so it fills the layers next to its own as well.
  const auto radius = static_cast<float>(reach);
  fill_grid(columns_of(points), radius, dimension == 2 ? 1.5F : radius, cells_);
  // The reserve is over twice what a surface fills, and a join keeps well over a hundred grids.
  cells_.entries.shrink_to_fit();
}

}  // namespace pcl::concave
