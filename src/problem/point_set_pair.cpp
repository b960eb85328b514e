#include "problem/point_set_pair.h"

#include <algorithm>

#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// In spacings. A partner farther away is no evidence.
constexpr double kPartnerReach = 2;
/// The grid's memory grows with the cube of its resolution, so large sets get a coarser one.
constexpr std::size_t kLargeSet = 10'000;

NearestGrid grid_for(const PointSet& set, int dimension) {
  const int cells_per_spacing = set.points.size() > kLargeSet ? 2 : 5;
  return {set.points, set.median_spacing / cells_per_spacing, cells_per_spacing, dimension};
}

/// `partner_of(moved, spacing)` gives the target point that a source point lands next to, or -1.
template <class Lookup>
Pairing pair_up(const PointSetPair& sets, const Pose& pose, const std::vector<int>& points,
                const Lookup& partner_of) {
  const CloudPair& clouds = sets.clouds;
  const double scale = clouds.motion.scale_of(pose);
  std::vector<Landing> landings;
  landings.reserve(points.size());
  for (const int i : points) {
    const Point moved = pose * clouds.source[i];
    const double spacing = scale * sets.source.spacing[i];
    const int j = partner_of(moved, spacing);
    if (j < 0) continue;
    landings.push_back(
        {i, j, (clouds.target[j] - moved).squaredNorm(), std::min(sets.target.spacing[j], spacing)});
  }
  return {std::move(landings), clouds.motion, clouds.shape_dimension};
}

}  // namespace

PointSetPair::PointSetPair(const CloudPair& pair)
    : clouds(pair),
      source(pair.source, pair.shape_dimension, pair.control),
      target(pair.target, pair.shape_dimension, pair.control),
      target_grid(grid_for(target, pair.shape_dimension)),
      source_spread(pair.source),
      samples(spaced_indices(pair.source.size(), kLargeSample)) {}

Pairing PointSetPair::pair_exactly(const Pose& pose, double reach) const {
  return pair_up(*this, pose, samples, [&](const Point& moved, double spacing) {
    return target.tree.nearest_within(moved, std::min(reach, kPartnerReach * spacing));
  });
}

Pairing PointSetPair::pair_quickly(const Pose& pose, const std::vector<int>& points) const {
  return pair_up(*this, pose, points, [&](const Point& moved, double /*spacing*/) {
    return target_grid.nearest(moved.cast<float>());
  });
}

std::optional<Pose> PointSetPair::fit(const Pairing& pairing) const {
  const int count = static_cast<int>(pairing.pairs.size());
  if (count < clouds.motion.min_pairs()) return std::nullopt;
  Moments moments;
  for (const Landing& pair : pairing.pairs)
    moments.add_pair(clouds.source[pair.source].data(), clouds.target[pair.target].data());
  return clouds.motion.fit(moments, count);
}

}  // namespace pcl::concave
