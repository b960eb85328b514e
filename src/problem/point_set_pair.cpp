#include "problem/point_set_pair.h"

#include <algorithm>

#include "support/sampling.h"
#include "surface/solid.h"

namespace pcl::concave {
namespace {

/// In spacings. A partner farther away is no evidence.
constexpr double kPartnerReach = 2;
/// The grid's memory grows with the cube of its resolution, so large sets get a coarser one.
constexpr std::size_t kLargeSet = 10'000;

std::shared_ptr<const PointSet> point_set_of(const Scan& scan, const Problem& problem) {
  return scan.derived.get({static_cast<double>(problem.shape_dimension)},
                          [&] { return PointSet(scan.points, problem.shape_dimension, problem.control); });
}

NearestGrid grid_for(const PointSet& set, int dimension) {
  const int cells_per_spacing = set.points.size() > kLargeSet ? 2 : 5;
  return {set.points, set.median_spacing / cells_per_spacing, cells_per_spacing, dimension};
}

/// `partner_of(moved, spacing)` gives the target point that a source point lands next to, or -1.
template <class Lookup>
Pairing pair_up(const PointSetPair& sets, const Pose& pose, const std::vector<int>& points,
                const Lookup& partner_of) {
  const Problem& problem = sets.problem;
  const double scale = problem.motion.scale_of(pose);
  const double log_growth = problem.shape_dimension * std::log(scale);
  std::vector<Landing> landings;
  landings.reserve(points.size());
  for (const int i : points) {
    const Point moved = pose * problem.source.points[i];
    const double spacing = scale * sets.source.spacing[i];
    const int j = partner_of(moved, spacing);
    if (j < 0) continue;
    landings.push_back({i, j, (problem.target.points[j] - moved).squaredNorm(),
                        std::min(sets.target.log_room[j], sets.source.log_room[i] + log_growth)});
  }
  return {std::move(landings), problem.motion, problem.shape_dimension};
}

}  // namespace

double lattice_overlap(const Problem& problem) {
  if (std::max(problem.source.size(), problem.target.size()) <= kWholeSetSize) return 0;
  const auto [sparser, fuller] = std::minmax({lattice_share(problem.source), lattice_share(problem.target)});
  // The search picks the best of many shifts, and the densest places.
  return sparser > 0 ? 2 * fuller : 0;
}

PointSetPair::PointSetPair(const Problem& pair)
    : problem(pair),
      shared_source(point_set_of(pair.source, pair)),
      shared_target(point_set_of(pair.target, pair)),
      shared_grid(pair.target.derived.get({static_cast<double>(pair.shape_dimension)},
                                          [&] { return grid_for(*shared_target, pair.shape_dimension); })),
      source(*shared_source),
      target(*shared_target),
      target_grid(*shared_grid),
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
  if (count < problem.motion.min_pairs()) return std::nullopt;
  Moments moments;
  for (const Landing& pair : pairing.pairs)
    moments.add_pair(problem.source.points[pair.source].data(), problem.target.points[pair.target].data());
  return problem.motion.limits.nearest(problem.motion.fit(moments, count),
                                       Point(&moments.value[Moments::kSource]) / count);
}

}  // namespace pcl::concave
