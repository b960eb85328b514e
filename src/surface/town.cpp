#include "surface/town.h"

#include <algorithm>

namespace pcl::concave {
namespace {

constexpr int kAround = 8;
/// In voxels. A smaller step is a kerb or a slope.
constexpr double kLeastWall = 2;

bool is_wide_and_low(const Surface& surface) {
  return 3 * surface.bounds.sizes().z() < surface.bounds.sizes().head<2>().minCoeff();
}

Points in_plan(Points points) {
  for (Point& point : points) point.z() = 0;
  return points;
}

/// Nearest first.
std::vector<std::uint32_t> around(const KdTree& tree, const Point& place) {
  std::vector<std::uint32_t> indices(kAround);
  double squared[kAround];
  indices.resize(tree.nearest(place, kAround, indices.data(), squared));
  return indices;
}

}  // namespace

Points missing_walls(const Scan& town, const Surface& surface) {
  if (!is_wide_and_low(surface)) return {};
  const Points plan = in_plan(town.points);
  const KdTree tree(plan);
  const double step = surface.voxel / 2;
  Points walls;
  for (std::size_t at = 0; at < plan.size(); ++at) {
    const double top = town.points[at].z();
    for (const std::uint32_t other : around(tree, plan[at])) {
      const double height = top - town.points[other].z();
      if (height < kLeastWall * surface.voxel) continue;
      for (int down = 1; down * step < height; ++down)
        walls.emplace_back((plan[at] + plan[other]) / 2 + (top - down * step) * Point::UnitZ());
      break;
    }
    // So many are the gaps in a forest.
    if (walls.size() > 2 * plan.size()) return {};
  }
  return walls;
}

Points missing_ground(const Scan& town, const Surface& surface) {
  if (town.triangles.empty() || !is_wide_and_low(surface)) return {};
  Points corners;
  for (const Triangle& triangle : town.triangles)
    corners.insert(corners.end(), triangle.begin(), triangle.end());
  const Voxels columns(in_plan(corners), surface.voxel);
  std::vector<double> feet(columns.counts.size(), HUGE_VAL);
  for (std::size_t at = 0; at < corners.size(); ++at)
    feet[columns.voxel_of_point[at]] = std::min(feet[columns.voxel_of_point[at]], corners[at].z());
  const KdTree built(in_plan(town.points)), posts(columns.centroids);

  // As dense as the mesh's own samples would be at the most.
  const Point low = surface.bounds.min().cast<double>(), sizes = surface.bounds.sizes().cast<double>();
  const double step = std::max(surface.voxel / 2, std::sqrt(sizes.x() * sizes.y() / (2 * kMostDensePoints)));
  const Eigen::Array3i steps = (sizes / step).cast<int>().array() + 1;
  Points ground;
  int buildings_met = 0;
  bool was_built = false;
  for (int node = 0; node < steps.x() * steps.y(); ++node) {
    const int row = node / steps.x();
    Point place(low.x() + step * (node % steps.x()), low.y() + step * row, 0);
    const bool is_built = built.nearest_within(place, surface.voxel / 2) >= 0;
    buildings_met += is_built && !was_built ? 1 : 0;
    was_built = is_built;
    if (is_built) continue;
    // The nearest corner that is no roof's.
    const std::vector<std::uint32_t> near = around(posts, place);
    double lowest = HUGE_VAL;
    for (const std::uint32_t post : near) lowest = std::min(lowest, feet[post]);
    place.z() = feet[*std::find_if(near.begin(), near.end(), [&](std::uint32_t post) {
      return feet[post] < lowest + kLeastWall * surface.voxel;
    })];
    ground.push_back(place);
  }
  // A flat part is no town, whether it is one piece or has holes.
  const bool is_town =
      buildings_met > 2 * steps.y() && 3 * static_cast<int>(ground.size()) > steps.x() * steps.y();
  return is_town ? ground : Points();
}

double upright_share(const Surface& surface, const Eigen::Vector3f& up) {
  const auto is_upright = [&](const Surfel& surfel) { return std::abs(surfel.normal.dot(up)) < 0.5F; };
  return static_cast<double>(std::count_if(surface.surfels.begin(), surface.surfels.end(), is_upright)) /
         static_cast<double>(surface.surfels.size());
}

}  // namespace pcl::concave
