#include "cloud/tiles.h"

#include "cloud/brightness.h"
#include "neighbours/voxels.h"
#include "support/sampling.h"

namespace pcl::concave {

Tiles::Tiles(const CloudView& view) {
  file(view);
  brightness = brightness_of(view.appearance, origin);
}

Tiles::Tiles(const Scan& scan) {
  Points points = scan.points;
  for (Point& point : points) point = scan.frame.place_of(point);
  file({points.front().data(), points.size()});
  for (std::size_t& index : origin) {
    if (!scan.brightness.empty()) brightness.push_back(scan.brightness[index]);
    index = scan.origin[index];
  }
}

void Tiles::file(const CloudView& view) {
  constexpr std::size_t kPointsPerTile = 4096;
  // In tiles. The cubes of points that stray farther would share their numbers with others.
  constexpr double kFarthest = 1e5;
  Cloud sample;
  for (const int index : spaced_indices(view.size, std::max(view.size / kSmallSample, 50 * kLargeSample))) {
    if (point_at(view, index).allFinite()) sample.points.push_back(point_at(view, index));
  }
  if (sample.points.empty()) return;
  sample.origin.resize(sample.size());
  remove_strays(sample);
  const Point centre = Spread(sample.points).centroid;
  for (Point& point : sample.points) point -= centre;
  const double side = voxel_size_for(sample.points, 1 + static_cast<double>(view.size) / kPointsPerTile);
  spacing = side / std::sqrt(kPointsPerTile);

  VoxelNumbers numbers(side);
  std::vector<int> tile_of(view.size, -1);
  for (std::size_t first = 0; first < view.size; first += kPointsPerTile) {
    Cloud batch;
    for (std::size_t index = first; index < std::min(view.size, first + kPointsPerTile); ++index) {
      const Point offset = point_at(view, index) - centre;
      if (offset.cwiseAbs().sum() < kFarthest * side)
        batch.points.push_back(offset), batch.origin.push_back(index);
    }
    const std::vector<int> found = numbers.numbers_of(batch.points);
    all.resize(numbers.count());
    for (std::size_t at = 0; at < found.size(); ++at) {
      Tile& tile = all[tile_of[batch.origin[at]] = found[at]];
      tile.box.extend(centre + batch.points[at]);
      ++tile.end;
    }
  }
  std::size_t total = 0;
  for (Tile& tile : all) total += std::exchange(tile.end, tile.begin = total);
  offsets_.resize(total);
  origin.resize(total);
  for (std::size_t index = 0; index < view.size; ++index) {
    if (tile_of[index] < 0) continue;
    Tile& tile = all[tile_of[index]];
    offsets_[tile.end] = (point_at(view, index) - tile.box.min()).cast<float>();
    origin[tile.end++] = index;
  }
}

}  // namespace pcl::concave
