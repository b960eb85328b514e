#include "neighbours/nearest_grid.h"

#include <algorithm>

namespace pcl::concave {
namespace {

constexpr std::size_t kMaxBricks = std::size_t{1} << 21U;
/// Floats resolve no more cells than this along an axis.
constexpr double kMaxCellsPerAxis = 1e6;
/// The squared distances in a row that reaches the sphere fit the 11 bits above the index.
constexpr float kDistanceSteps = 250;

}  // namespace

NearestGrid::NearestGrid(const Points& points, double cell_size, int reach, int dimension) {
  Eigen::AlignedBox3d box;
  for (const Point& point : points) box.extend(point);
  cell_size = std::max(cell_size, box.sizes().maxCoeff() / kMaxCellsPerAxis);
  per_unit_ = static_cast<float>(1 / cell_size);
  const double margin = (reach + 1.5) * cell_size;
  low_ = (box.min().array() - margin).cast<float>();
  extent_ = ((box.sizes().array() + 2 * margin) / cell_size).cast<float>();

  std::array<std::size_t, 3> sides = {1, 1, 1};
  for (int axis = 0; axis < 3; ++axis) {
    while (static_cast<float>(sides[axis] * kBrickSide) < extent_(axis)) sides[axis] *= 2;
  }
  while (sides[0] * sides[1] * sides[2] > kMaxBricks) *std::max_element(sides.begin(), sides.end()) /= 2;
  for (int axis = 0; axis < 3; ++axis) mask_[axis] = static_cast<unsigned>(sides[axis] - 1);
  bricks_.assign(sides[0] * sides[1] * sides[2], 0);
  cells_.reserve(points.size() * kBrickCells);
  cells_.assign(kBrickCells, kEmpty);
  for (std::uint32_t index = 0; index < points.size(); ++index) {
    spread_point((points[index].cast<float>() - low_) * per_unit_, index, reach, dimension);
  }
}

void NearestGrid::spread_point(const Eigen::Vector3f& position, std::uint32_t index, int reach,
                               int dimension) {
  const auto radius = static_cast<float>(reach);
  const float steps = kDistanceSteps / (radius * radius);
  // The grid's margin keeps these positive, so truncation rounds down.
  // NOLINTNEXTLINE(bugprone-incorrect-roundings)
  const auto first = [](float centre, float half) { return static_cast<unsigned>(centre - half + 0.5F); };
  const auto last = [](float centre, float half) { return static_cast<unsigned>(centre + half - 0.5F); };
  const auto squared_gap = [](unsigned cell, float centre) {
    const float gap = static_cast<float>(static_cast<int>(cell)) + 0.5F - centre;
    return gap * gap;
  };
  // A flat cloud is not quite flat once tilted, so it fills the layers next to its own as well.
  const float depth = dimension == 2 ? 1.5F : radius;
  for (unsigned z = first(position.z(), depth); z <= last(position.z(), depth); ++z) {
    for (unsigned y = first(position.y(), radius); y <= last(position.y(), radius); ++y) {
      const float across = squared_gap(z, position.z()) + squared_gap(y, position.y());
      if (across >= radius * radius) continue;
      const float half = std::sqrt(radius * radius - across);
      // Whole rows of a brick are written at once, which the compiler vectorises.
      const unsigned start = first(position.x(), half) / kBrickSide * kBrickSide;
      for (unsigned x = start; x <= last(position.x(), half); x += kBrickSide) {
        std::uint32_t& brick = bricks_[brick_of(x, y, z)];
        if (brick == 0) {
          brick = static_cast<std::uint32_t>(cells_.size());
          cells_.resize(cells_.size() + kBrickCells, kEmpty);
        }
        std::uint32_t* row = &cells_[brick + within_brick(x, y, z)];
        const float centre = position.x();
#pragma omp simd
        for (unsigned lane = 0; lane < kBrickSide; ++lane) {
          const int distance = static_cast<int>((across + squared_gap(x + lane, centre)) * steps);
          const int entry = distance << kIndexBits | static_cast<int>(index);
          row[lane] = std::min(static_cast<int>(row[lane]), entry);
        }
      }
    }
  }
}

}  // namespace pcl::concave
