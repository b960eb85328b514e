#include "neighbours/voxel_points.h"

#include <algorithm>

#include "support/thinning_cursor.h"

namespace pcl::concave {

VoxelPoints::VoxelPoints(const Points& points, const Voxels& voxels, double size)
    : voxels_(voxels), size_(size), starts_(1, 0) {
  // More points than these in a voxel no longer improve a pose.
  constexpr int kMostKept = 16;
  std::vector<ThinningCursor> cursors;
  cursors.reserve(voxels.counts.size());
  for (const int count : voxels.counts) {
    cursors.emplace_back(starts_.back(), std::min(count, kMostKept), count);
    starts_.push_back(static_cast<int>(cursors.back().end_after(count)));
  }
  offsets_.resize(starts_.back());
  for (std::size_t index = 0; index < points.size(); ++index) {
    const int voxel = voxels.voxel_of_point[index];
    offsets_[cursors[voxel].next_slot()] = (points[index] - voxels.centroids[voxel]).cast<float>();
  }
}

std::optional<VoxelPoints::Nearest> VoxelPoints::nearest_within(const Point& query, double reach,
                                                                Trail& trail) const {
  reach = std::min(reach, size_);
  const auto distance_to_known = [&] {
    return trail.nearest.voxel < 0 ? HUGE_VAL : (query - trail.nearest.point).norm();
  };
  double distance = distance_to_known();
  if (!(std::min(distance, reach) < trail.clear - (query - trail.query).norm())) {
    trail = search(query);
    distance = distance_to_known();
  }
  return distance < reach ? std::optional(trail.nearest) : std::nullopt;
}

VoxelPoints::Trail VoxelPoints::search(const Point& query) const {
  const Point place = voxels_.numbers.in_cubes(query);
  if (!(place.minCoeff() > 0 && place.maxCoeff() < 0x1p60)) return {};
  // Along each axis: the query's own cube, the nearer neighbour and the farther, with the squared gap to
  // each.
  std::int64_t cubes[3][3];
  float gaps[3][3];
  double covered = HUGE_VAL;
  for (int axis = 0; axis < 3; ++axis) {
    const auto own = static_cast<std::int64_t>(place(axis));
    const double within = place(axis) - static_cast<double>(own), near = std::min(within, 1 - within) * size_;
    covered = std::min(covered, size_ + near);
    const std::int64_t way = within < 0.5 ? -1 : 1;
    cubes[axis][0] = own, cubes[axis][1] = own + way, cubes[axis][2] = own - way;
    gaps[axis][0] = 0, gaps[axis][1] = static_cast<float>(near * near),
    gaps[axis][2] = static_cast<float>((size_ - near) * (size_ - near));
  }
  auto least = static_cast<float>(covered * covered), second = least;
  int best = -1, best_voxel = -1;
  for (int x = 0; x < 3 && gaps[0][x] < second; ++x) {
    for (int y = 0; y < 3 && gaps[0][x] + gaps[1][y] < second; ++y) {
      for (int z = 0; z < 3 && gaps[0][x] + gaps[1][y] + gaps[2][z] < second; ++z) {
        const int voxel = voxels_.numbers.find(cubes[0][x], cubes[1][y], cubes[2][z]);
        if (voxel < 0) continue;
        const Eigen::Vector3f offset = (query - voxels_.centroids[voxel]).cast<float>();
        for (int at = starts_[voxel]; at < starts_[voxel + 1]; ++at) {
          const float squared = (offsets_[at] - offset).squaredNorm();
          best ^= (best ^ at) & -static_cast<int>(squared < least);
          second = std::min(second, std::max(least, squared));
          least = std::min(least, squared);
        }
        best_voxel = best >= starts_[voxel] && best < starts_[voxel + 1] ? voxel : best_voxel;
      }
    }
  }
  const Point nearest =
      best < 0 ? query : Point(voxels_.centroids[best_voxel] + offsets_[best].cast<double>());
  return {query, {nearest, best_voxel}, std::sqrt(second)};
}

}  // namespace pcl::concave
