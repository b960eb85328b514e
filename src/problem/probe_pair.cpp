#include "problem/probe_pair.h"

#include "neighbours/voxels.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kCoarsePoints = 3000;

constexpr double kTracedProbes = 60;

/// A point by itself is no reason to believe in a wide piece of surface.
DenseSurface::Offset offset_from(const DenseSurface& surface, const Point& query) {
  return surface.offset_of(query, 2 * surface.gap);
}

}  // namespace

ProbePair::ProbePair(const Problem& pair) : problem(pair), probes(pair.source.points) {
  const int dimension = pair.shape_dimension;
  if (probes.size() >= fewest_with_normals(dimension))
    probes = pair.source.subset(thinned_indices(probes, kTracedProbes)).points;
  spread = Spread(probes);
  const Scan& target = pair.target;
  const auto with_at_most = [&](std::size_t most) {
    return target.derived.get({static_cast<double>(most), static_cast<double>(dimension)}, [&] {
      return DenseSurface(target, kCoarsePoints, most, dimension, DenseSurface::Fitting::OnDemand,
                          pair.control);
    });
  };
  fine = with_at_most(kMostDensePoints / 2);
  if (!fine->thin) return;
  coarse = with_at_most(kCoarsePoints);
  faces_ = target.faces();
}

DenseSurface::Offset ProbePair::coarse_offset_of(const Point& query) const {
  return offset_from(*coarse, query);
}

DenseSurface::Offset ProbePair::offset_of(const Point& query) const {
  const auto foot = faces_ ? faces_->nearest_within(query, HUGE_VAL) : std::nullopt;
  if (!foot) return offset_from(*fine, query);
  const Point away = query - foot->point;

  return {away.norm() > kNegligibleLength ? away.normalized() : foot->normal, away.norm(), foot->normal};
}

}  // namespace pcl::concave
