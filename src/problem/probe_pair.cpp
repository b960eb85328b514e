#include "problem/probe_pair.h"

#include "neighbours/voxels.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kCoarsePoints = 3000;
constexpr std::size_t kMostFinePoints = 40'000;

constexpr double kTracedProbes = 60;

Points spaced_points(const Cloud& cloud, std::size_t count) {
  Points points;
  for (const int index : spaced_indices(cloud.size(), count)) points.push_back(cloud.points[index]);
  return points;
}

}  // namespace

std::optional<bool> sparse_side(const Problem& problem) {
  const bool target_has_fewer = problem.target.size() < problem.source.size();
  const Scan& few = target_has_fewer ? problem.target : problem.source;
  const Scan& dense = target_has_fewer ? problem.source : problem.target;
  if (problem.collinear || dense.size() <= kWholeSetSize) return std::nullopt;
  if (few.size() < fewest_with_normals(problem.shape_dimension)) return target_has_fewer;

  if (problem.shape_dimension == 3 && few.shape.traced && !dense.shape.traced) return target_has_fewer;
  return std::nullopt;
}

ProbePair::ProbePair(const CloudPair& pair) : clouds(pair), probes(pair.source) {
  const int dimension = pair.shape_dimension;
  if (probes.size() >= fewest_with_normals(dimension))
    probes = pair.source_cloud
                 .subset(Voxels(probes, voxel_size_for(probes, kTracedProbes)).representatives(probes))
                 .points;
  spread = Spread(probes);
  // A scan that is denser than its noise is a surface again with fewer points.
  for (std::size_t count = kMostFinePoints;; count = fine->points.size() / 2) {
    fine.emplace(spaced_points(pair.target_cloud, count), dimension, pair.control);
    if (is_surface() || fine->points.size() <= kCoarsePoints) break;
  }
  if (!is_surface()) return;
  coarse.emplace(spaced_points(pair.target_cloud, kCoarsePoints), dimension, pair.control);
  if (!pair.target_cloud.triangles.empty()) faces_.emplace(pair.target_cloud.triangles);
}

DiscSurface::Offset ProbePair::offset_of(const Point& query) const {
  const auto foot = faces_ ? faces_->nearest_within(query, HUGE_VAL) : std::nullopt;
  if (!foot) return fine->offset_of(query);
  const Point away = query - foot->point;
  constexpr double kRounding = 1e-9;
  return {away.norm() > kRounding ? away.normalized() : foot->normal, away.norm(), foot->normal};
}

}  // namespace pcl::concave
