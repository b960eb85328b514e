#include "prepare/surface.h"

#include <algorithm>
#include <optional>

#include "prepare/voxels.h"

namespace pcl::concave {
namespace {

/// The points of a patch: the nearest two rings or so.
constexpr int kNeighboursOnCurve = 4;
constexpr int kNeighboursOnSurface = 10;
/// In voxels: far enough to see surfaces part. The grid's cost grows with its power of the dimension.
constexpr int kReachOnCurve = 8;
constexpr int kReachOnSurface = 4;
/// Sharp edges pass for border, but for less than this share of a model. A scan has more.
constexpr double kClosedBorder = 0.08;

void summarise(const std::vector<Patch>& patches, int dimension, Surface& surface) {
  std::vector<double> noises, thicknesses;
  for (const Patch& patch : patches) {
    surface.surfels.push_back(patch.surfel);
    surface.bounds.extend(patch.surfel.point);
    noises.push_back(patch.noise);
    thicknesses.push_back(patch.thickness);
  }
  const auto borders = std::count_if(patches.begin(), patches.end(),
                                     [](const Patch& patch) { return patch.surfel.on_border; });
  surface.closed =
      dimension == 3 && static_cast<double>(borders) < kClosedBorder * static_cast<double>(patches.size());
  surface.noise = median(noises);
  surface.thickness = median(thicknesses);
  const auto clutter = thicknesses.begin() + static_cast<std::ptrdiff_t>(thicknesses.size() * 85 / 100);
  std::nth_element(thicknesses.begin(), clutter, thicknesses.end());
  surface.clutter_thickness = *clutter;
}

Points points_of(const Surfels& surfels) {
  Points points;
  for (const Surfel& surfel : surfels) points.emplace_back(surfel.point.cast<double>());
  return points;
}

}  // namespace

Probes::Probes(Surfels chosen) : surfels(std::move(chosen)), spread(points_of(surfels)) {}

Surfels Surface::coarsened(double size) const {
  const Points points = points_of(surfels);
  const Voxels voxels(points, size);
  Surfels merged;
  for (const int index : voxels.representatives(points)) merged.push_back(surfels[index]);
  std::vector<Eigen::Vector3f> normal_sums(merged.size(), Eigen::Vector3f::Zero());
  for (std::size_t i = 0; i < surfels.size(); ++i) {
    const int into = voxels.voxel_of_point[i];
    normal_sums[into] += surfels[i].normal * surfels[i].normal.dot(merged[into].normal);
  }
  for (std::size_t into = 0; into < merged.size(); ++into)
    merged[into].normal = normal_sums[into].normalized();
  return merged;
}

Surfels Surface::probes(std::size_t count) const {
  Surfels chosen;
  for (const int index : spaced_indices(surfels.size(), count)) chosen.push_back(surfels[index]);
  return chosen;
}

std::array<Surface, 2> make_surfaces(const std::array<const Points*, 2>& clouds,
                                     const std::array<double, 2>& voxels, int dimension,
                                     const Control& control) {
  constexpr std::size_t kPatchTasks = 32;
  std::array<Surface, 2> surfaces;
  std::array<Points, 2> centroids;
  std::array<std::optional<KdTree>, 2> trees;
  std::array<std::vector<Patch>, 2> patches;
  control.for_each(2, [&](std::size_t side) {
    Voxels grouped(*clouds[side], voxels[side]);
    surfaces[side].voxel = voxels[side];
    surfaces[side].representative = grouped.representatives(*clouds[side]);
    centroids[side] = std::move(grouped.centroids);
    trees[side].emplace(centroids[side]);
    patches[side].resize(centroids[side].size());
  });
  // Each side's first task is its grid, which is the longest.
  control.for_each(2 * (1 + kPatchTasks), [&](std::size_t task) {
    const std::size_t side = task % 2, part = task / 2, count = centroids[side].size();
    if (part == 0) {
      const int reach = dimension == 2 ? kReachOnCurve : kReachOnSurface;
      surfaces[side].reach = reach * voxels[side];
      surfaces[side].grid = NearestGrid(centroids[side], voxels[side], reach, dimension);
      return;
    }
    for (std::size_t i = (part - 1) * count / kPatchTasks; i < part * count / kPatchTasks; ++i) {
      patches[side][i] = fit_patch(centroids[side], *trees[side], centroids[side][i], dimension,
                                   dimension == 2 ? kNeighboursOnCurve : kNeighboursOnSurface);
    }
  });
  control.for_each(2, [&](std::size_t side) { summarise(patches[side], dimension, surfaces[side]); });
  return surfaces;
}

}  // namespace pcl::concave
