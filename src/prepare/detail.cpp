#include "prepare/detail.h"

#include <algorithm>
#include <numeric>

#include "prepare/voxels.h"

namespace pcl::concave {
namespace {

/// Unless the coarse surface has so many voxels that this would leave fewer than the next in each.
constexpr std::size_t kMostDetailed = 80'000;
constexpr std::size_t kFewestPerVoxel = 4;
constexpr std::size_t kTrialPatches = 100;
/// Between the widest tenth of the patches and the narrowest. Random sampling alone gives 1.5.
constexpr double kEvenRatio = 2.5;

/// Some of the cloud's indices, voxel by voxel. Lookups then stay in the cache, and spaced ones cover it
/// evenly.
std::vector<int> sorted_sample(const Cloud& cloud, std::size_t count, double voxel) {
  const std::vector<int> chosen = spaced_indices(cloud.size(), count);
  const Voxels voxels(cloud.subset(chosen).points, voxel);
  std::vector<int> order(chosen.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return voxels.voxel_of_point[a] < voxels.voxel_of_point[b]; });
  for (int& index : order) index = chosen[index];
  return order;
}

bool is_thin(const Points& points, const KdTree& tree, int dimension) {
  std::vector<double> thicknesses;
  for (const int index : spaced_indices(points.size(), kTrialPatches))
    thicknesses.push_back(
        fit_patch(points, tree, points[index], dimension, Patch::points_in(dimension)).thickness);
  return median(thicknesses) < Patch::kThickest;
}

Eigen::Vector3f front_of(const Cloud& cloud, int index) {
  if (!cloud.normals.empty() && !cloud.normals[index].isZero()) return cloud.normals[index];
  return (cloud.viewpoint.value_or(cloud.points[index]) - cloud.points[index]).cast<float>();
}

}  // namespace

Detail::Detail(const Cloud& cloud, const Surface& coarse, int dimension, const Control& control)
    : sided(!cloud.normals.empty() || cloud.viewpoint) {
  const std::size_t fewest = kFewestPerVoxel * coarse.surfels.size();
  std::vector<int> chosen;
  for (std::size_t count = std::max(kMostDetailed, fewest);; count = chosen.size() / 2) {
    chosen = sorted_sample(cloud, count, coarse.voxel);
    points = cloud.subset(chosen).points;
    tree.emplace(points, control);
    if (chosen.size() <= fewest || is_thin(points, *tree, dimension)) break;
  }
  patches.resize(points.size());
  control.for_chunks(points.size(), 1024, [&](std::size_t begin, std::size_t end) {
    for (std::size_t at = begin; at < end; ++at) {
      patches[at] = fit_patch(points, *tree, points[at], dimension, Patch::points_in(dimension));
      if (patches[at].surfel.normal.dot(front_of(cloud, chosen[at])) < 0) patches[at].surfel.normal *= -1;
    }
  });
  std::vector<double> noises, radii;
  for (const int index : spaced_indices(patches.size(), 10 * kTrialPatches)) {
    noises.push_back(patches[index].noise);
    radii.push_back(patches[index].radius);
  }
  noise = static_cast<float>(median(noises));
  std::sort(radii.begin(), radii.end());
  even = radii[radii.size() * 9 / 10] < kEvenRatio * radii[radii.size() / 10];
}

}  // namespace pcl::concave
