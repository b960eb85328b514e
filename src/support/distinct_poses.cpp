#include "support/distinct_poses.h"

#include <algorithm>
#include <numeric>

namespace pcl::concave {

std::vector<int> best_first(const std::vector<double>& scores) {
  std::vector<int> order(scores.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return scores[a] > scores[b]; });
  return order;
}

std::vector<int> distinct_among(const std::vector<Pose>& poses, const std::vector<int>& order,
                                const Spread& source, double distance, std::size_t count) {
  std::vector<int> kept;
  Points centres;
  for (const int index : order) {
    if (kept.size() == count) break;
    // Where the centroid lands tells most poses apart, at a fraction of the cost.
    const Point centre = poses[index] * source.centroid;
    bool repeats = false;
    for (std::size_t known = 0; known < kept.size() && !repeats; ++known) {
      repeats = (centres[known] - centre).squaredNorm() <= distance * distance &&
                source.displacement(poses[kept[known]], poses[index]) <= distance;
    }
    if (repeats) continue;
    kept.push_back(index);
    centres.push_back(centre);
  }
  return kept;
}

}  // namespace pcl::concave
