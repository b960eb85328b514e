#include "problem/search_sample.h"

#include <algorithm>

#include "neighbours/voxels.h"
#include "support/sampling.h"

namespace pcl::concave {
namespace {

constexpr double kSampleSize = 200;
/// A small object in a large scene keeps this many points, as long as the scene's stay under the next.
constexpr double kSmallestSample = 24;
constexpr std::size_t kLargestSample = 2000;
/// Enough points to fill every voxel of a sample.
constexpr double kPoolPerVoxel = 10;

/// At the `usual` voxel size it has kSampleSize voxels.
Cloud sample_of(const Cloud& cloud, double voxel, double usual) {
  if (cloud.size() <= kWholeSetSize) return cloud;
  const double expected =
      std::clamp(kSampleSize * std::pow(usual / voxel, 2), kSampleSize, static_cast<double>(kLargestSample));
  const Cloud thinned =
      cloud.subset(spaced_indices(cloud.size(), static_cast<std::size_t>(kPoolPerVoxel * expected)));
  Cloud sample = thinned.subset(Voxels(thinned.points, voxel).representatives(thinned.points));
  const auto size = std::clamp(sample.size(), static_cast<std::size_t>(kSmallestSample), kLargestSample);
  const Cloud& pool = size > sample.size() ? cloud : sample;
  return pool.subset(spaced_indices(pool.size(), size));
}

}  // namespace

SearchSample::SearchSample(const Problem& problem, double scale)
    : whole(std::max(problem.source.size(), problem.target.size()) <= kWholeSetSize) {
  double voxel = 0, usual[2] = {};
  if (!whole) {
    double coarsest[2];
    problem.control.for_each(2, [&](std::size_t side) {
      const Scan& cloud = side == 0 ? problem.source : problem.target;
      const auto size_for = [&](double count) {
        return (side == 0 ? scale : 1) *
               cloud.voxel_size_for(std::min(count, static_cast<double>(cloud.size())));
      };
      usual[side] = size_for(kSampleSize);
      coarsest[side] = size_for(kSmallestSample);
    });
    voxel = std::min({std::max(usual[0], usual[1]), coarsest[0], coarsest[1]});
  }
  problem.control.for_each(2, [&](std::size_t side) {
    if (side == 0) source = sample_of(problem.source, voxel / scale, usual[0] / scale);
    if (side == 1) target = sample_of(problem.target, voxel, usual[1]);
  });
}

SearchSample::SearchSample(const Problem& problem)
    : source(problem.source.subset(spaced_indices(problem.source.size(), kWholeSetSize))),
      target(problem.target),
      whole(false) {}

int SearchSample::pairs_for(double overlap, const Motion& motion) const {
  const int available = static_cast<int>(std::min(source.size(), target.size()));
  return std::min(available,
                  std::max(motion.min_pairs(), static_cast<int>(std::lround(overlap * available))));
}

}  // namespace pcl::concave
