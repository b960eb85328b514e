#include "surface/dense_surface.h"

#include <algorithm>

#include "neighbours/voxels.h"

namespace pcl::concave {
namespace {

/// Unless the coarse surface has so many voxels that this would leave fewer than the next in each.
constexpr std::size_t kMostDetailed = 80'000;
constexpr std::size_t kFewestPerVoxel = 4;
constexpr std::size_t kTrialPatches = 100;
/// Between the widest tenth of the patches and the narrowest. Random sampling alone gives 1.5.
constexpr double kEvenRatio = 2.5;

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

DenseSurface::DenseSurface(const Cloud& cloud, const Surface& coarse, int dimension, const Control& control)
    : sided(!cloud.normals.empty() || cloud.viewpoint) {
  const std::size_t fewest = kFewestPerVoxel * coarse.surfels.size();
  std::vector<int> chosen;
  std::optional<PatchFitter> fitter;
  for (std::size_t count = std::max(kMostDetailed, fewest);; count = chosen.size() / 2) {
    chosen = spaced_indices(cloud.size(), count);
    fitter.emplace(cloud.subset(chosen).points, dimension, Patch::points_in(dimension));
    tree.emplace(fitter->points, control);
    if (chosen.size() <= fewest || is_thin(fitter->points, *tree, dimension)) break;
  }
  control.for_each(PatchFitter::kParts, [&](std::size_t part) { fitter->fit_part(part); });
  points = std::move(fitter->points);
  patches = std::move(fitter->patches);
  for (std::size_t at = 0; sided && at < patches.size(); ++at) {
    if (patches[at].surfel.normal.dot(front_of(cloud, chosen[fitter->origin[at]])) < 0)
      patches[at].surfel.normal *= -1;
  }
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
