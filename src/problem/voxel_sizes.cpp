#include "problem/voxel_sizes.h"

#include <algorithm>

namespace pcl::concave {
namespace {

/// Coarse voxels in a cloud. Voting takes time with the square of this.
constexpr double kCoarseOnCurve = 120;
constexpr double kCoarseOnSurface = 900;
constexpr double kFinePerCoarse = 2.5;
/// Finer voxels than these, for each point, would only leave holes between the points.
constexpr double kMostVoxelsPerPoint = 0.7;
// Between clouds of unequal size, as multiples of the size that suits each alone: the smaller keeps enough
// shape, as long as neither the larger nor the source, whose pairs are all filed, gets too many voxels.
constexpr double kCoarsestForSmaller = 1.8;
constexpr double kFinestForLarger = 1.0 / 6;
constexpr double kFinestForSource = 1 / 1.5;
/// The larger may be finer than that if its points allow, and in space as far as this.
constexpr double kFinestForMap = 1.0 / 24;

double finest_for(const Scan& cloud) {
  return cloud.voxel_size_for(kMostVoxelsPerPoint * static_cast<double>(cloud.size()));
}

struct Side {
  double suitable = 0;
  double finest = 0;
};

Side measure(const Scan& cloud, int shape_dimension) {
  const double wanted = shape_dimension == 2 ? kCoarseOnCurve : kCoarseOnSurface;
  const double most = kMostVoxelsPerPoint * static_cast<double>(cloud.size());
  const double count = std::min(wanted, most);
  const bool sparse = most < 2 * wanted * kFinePerCoarse * kFinePerCoarse;
  return {cloud.voxel_size_for(count) * std::pow(count / wanted, 1.0 / (shape_dimension - 1)),
          sparse ? finest_for(cloud) : 0};
}

}  // namespace

VoxelSizes::VoxelSizes(const Problem& problem) {
  Side from, to;
  problem.control.for_each(2, [&](std::size_t side) {
    (side == 0 ? from : to) = measure(side == 0 ? problem.source : problem.target, problem.shape_dimension);
  });
  likely_scale = std::clamp(to.suitable / from.suitable, problem.motion.min_scale, problem.motion.max_scale);
  const auto [smaller, larger] = std::minmax({likely_scale * from.suitable, to.suitable});
  coarse = std::min(std::sqrt(smaller * larger), kCoarsestForSmaller * smaller);
  const double finest_for_map = problem.shape_dimension == 3 ? kFinestForMap * larger : 0;
  if (coarse < kFinestForLarger * larger)
    coarse = std::max(coarse, std::clamp(kFinePerCoarse * finest_for(problem.target), finest_for_map,
                                         kFinestForLarger * larger));
  coarse = std::max(coarse, kFinestForSource * likely_scale * from.suitable);
  coarse = on_ladder(coarse);
  fine = std::max(coarse / kFinePerCoarse, on_ladder(std::max(likely_scale * from.finest, to.finest)));
  coarse = std::max(coarse, fine);
  sparse = from.finest > 0 || to.finest > 0;
}

}  // namespace pcl::concave
