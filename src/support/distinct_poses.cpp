#include "support/distinct_poses.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace pcl::concave {

std::vector<int> best_first(const std::vector<double>& scores) {
  std::vector<int> order(scores.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return scores[a] > scores[b]; });
  return order;
}

std::vector<int> best_few(const std::vector<double>& scores, std::size_t count) {
  std::vector<int> order = best_first(scores);
  order.resize(std::min(order.size(), count));
  return order;
}

std::vector<int> distinct_among(const std::vector<Pose>& poses, const std::vector<int>& order,
                                const Spread& source, double distance, std::size_t count) {
  // Where the centroid lands tells most poses apart, so the kept ones are chained by the cube that it lands
  // in.
  struct Kept {
    Point centre;
    int next;
  };
  std::vector<int> kept;
  std::vector<Kept> chained;
  std::vector<int> heads(4 * std::min(count, order.size()) + 1, -1);
  const auto head_of = [&](const Point& place) -> int& {
    std::uint64_t hash = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const double cube = std::floor(place(axis) / (2 * distance));
      hash = (hash + (std::abs(cube) < 0x1p62 ? static_cast<std::int64_t>(cube) : 0)) * 0x9E3779B97F4A7C15U;
    }
    return heads[(hash >> 32U) * heads.size() >> 32U];
  };
  for (const int index : order) {
    if (kept.size() == count) break;
    const Point centre = poses[index] * source.centroid;
    bool repeats = false;
    for (int corner = 0; corner < 8 && !repeats; ++corner) {
      const Point way((corner & 1) != 0 ? 1 : -1, (corner & 2) != 0 ? 1 : -1, (corner & 4) != 0 ? 1 : -1);
      for (int known = head_of(centre + distance * way); known >= 0 && !repeats;
           known = chained[known].next) {
        repeats = (chained[known].centre - centre).squaredNorm() <= distance * distance &&
                  source.displacement(poses[kept[known]], poses[index]) <= distance;
      }
    }
    if (repeats) continue;
    chained.push_back({centre, std::exchange(head_of(centre), static_cast<int>(kept.size()))});
    kept.push_back(index);
  }
  return kept;
}

}  // namespace pcl::concave
