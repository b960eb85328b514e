#include "problem/probe_pair.h"

#include "neighbours/voxels.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kCoarsePoints = 3000;
constexpr std::size_t kMostFinePoints = 40'000;
/// Telling a line from a surface takes time, which larger clouds are spared.
constexpr std::size_t kMostTraced = 5000;
constexpr double kTracedProbes = 60;

/// A quarter of the voxel size gives a line four times the voxels, and a surface sixteen times.
bool is_traced_line(const Points& points, double radius) {
  constexpr double kMostGrowth = 6;
  const auto voxels = [&](double share) {
    return static_cast<double>(Voxels(points, share * radius).centroids.size());
  };
  if (points.size() > kMostTraced) return false;
  const double fine = voxels(1.0 / 16);
  // Points that each have a voxel to themselves stop the count from growing, whatever their shape.
  return 2 * fine < static_cast<double>(points.size()) && fine < kMostGrowth * voxels(1.0 / 4);
}

Points spaced_points(const Cloud& cloud, std::size_t count) {
  Points points;
  for (const int index : spaced_indices(cloud.size(), count)) points.push_back(cloud.points[index]);
  return points;
}

}  // namespace

std::optional<bool> sparse_side(const Problem& problem) {
  const bool target_has_fewer = problem.target.size() < problem.source.size();
  const Cloud& few = target_has_fewer ? problem.target : problem.source;
  const Cloud& dense = target_has_fewer ? problem.source : problem.target;
  if (problem.collinear || dense.size() <= kWholeSetSize) return std::nullopt;
  if (few.size() < fewest_with_normals(problem.shape_dimension)) return target_has_fewer;
  const auto is_line = [&](bool target) {
    return target ? is_traced_line(problem.target.points, problem.target.spread.radius())
                  : is_traced_line(problem.source.points, problem.source.spread.radius());
  };
  if (problem.shape_dimension == 3 && is_line(target_has_fewer) && !is_line(!target_has_fewer))
    return target_has_fewer;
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
