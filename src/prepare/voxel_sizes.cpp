#include "prepare/voxel_sizes.h"

#include <algorithm>

#include "prepare/voxels.h"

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

struct Side {
  double suitable = 0;
  double finest = 0;
};

Side measure(const Points& points, int shape_dimension) {
  const double wanted = shape_dimension == 2 ? kCoarseOnCurve : kCoarseOnSurface;
  const double most = kMostVoxelsPerPoint * static_cast<double>(points.size());
  const double count = std::min(wanted, most);
  const bool sparse = most < 2 * wanted * kFinePerCoarse * kFinePerCoarse;
  return {voxel_size_for(points, count) * std::pow(count / wanted, 1.0 / (shape_dimension - 1)),
          sparse ? voxel_size_for(points, most) : 0};
}

}  // namespace

VoxelSizes::VoxelSizes(const Points& source, const Points& target, const Motion& motion, int shape_dimension,
                       const Control& control) {
  Side from, to;
  control.for_each(2, [&](std::size_t side) {
    (side == 0 ? from : to) = measure(side == 0 ? source : target, shape_dimension);
  });
  likely_scale = std::clamp(to.suitable / from.suitable, motion.min_scale, motion.max_scale);
  const auto [smaller, larger] = std::minmax({likely_scale * from.suitable, to.suitable});
  coarse = std::min(std::sqrt(smaller * larger), kCoarsestForSmaller * smaller);
  coarse = std::max({coarse, kFinestForLarger * larger, kFinestForSource * likely_scale * from.suitable});
  fine = std::max({coarse / kFinePerCoarse, likely_scale * from.finest, to.finest});
  coarse = std::max(coarse, fine);
}

}  // namespace pcl::concave
