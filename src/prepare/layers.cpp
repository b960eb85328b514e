#include "prepare/layers.h"

#include <algorithm>

#include "prepare/voxels.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kCores = 16;
constexpr std::size_t kMostScanned = 100'000;
/// In voxels.
constexpr double kCoreRadius = 1.5;
/// A second face has a few points across the width of the first's patch, all clear of its noise.
constexpr std::size_t kFewestOnFace = 3;
constexpr double kClearNoises = 6;

/// The points near a line through the cloud.
Points drill(const Points& points, const Point& start, const Point& way, double radius, double depth) {
  Points core;
  for (std::size_t at = 0; at < points.size(); at += 1 + points.size() / kMostScanned) {
    const Point offset = points[at] - start;
    const double along = offset.dot(way);
    if (offset.squaredNorm() - along * along < radius * radius && std::abs(along) < depth)
      core.push_back(points[at]);
  }
  return core;
}

/// How far the nearest other face is from the one through `start`, or zero.
double gap_in(const Points& core, const Point& start) {
  if (core.size() < Patch::kMostPoints + kFewestOnFace) return 0;
  // Fewer neighbours than usual, so that they stay on one face.
  const Patch own = fit_patch(core, KdTree(core), start, 3, Patch::kMostPoints * 2 / 3);
  if (own.narrow) return 0;
  std::vector<double> heights;
  for (const Point& point : core) {
    const Point offset = point - own.centroid.cast<double>();
    const double height = std::abs(offset.dot(own.surfel.normal.cast<double>()));
    if (offset.squaredNorm() - height * height < own.radius * own.radius &&
        height > std::max(kClearNoises * own.noise, own.radius / 2.0))
      heights.push_back(height);
  }
  if (heights.size() < kFewestOnFace) return 0;
  std::sort(heights.begin(), heights.end());
  return heights[kFewestOnFace - 1] < 1.25 * heights.front() ? heights[1] : 0;
}

}  // namespace

double layer_gap(const Points& points, const Surface& surface, double depth) {
  std::vector<double> gaps;
  std::size_t misses = 0;
  for (const int index : spaced_indices(surface.surfels.size(), kCores)) {
    const Point& start = points[surface.representative[index]];
    const Point way = surface.surfels[index].normal.cast<double>();
    const double gap = gap_in(drill(points, start, way, kCoreRadius * surface.voxel, depth), start);
    if (gap > 0) gaps.push_back(gap);
    if (gap == 0 && ++misses > kCores / 2) return 0;
  }
  return gaps.empty() ? 0 : median(gaps);
}

}  // namespace pcl::concave
