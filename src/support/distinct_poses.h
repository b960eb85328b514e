#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "support/geometry.h"

namespace pcl::concave {

struct ScoredPose {
  Pose pose;
  double score;
};

/// Sorts by `score`, and keeps at most `count` whose `pose`s differ by more than `distance` on the source.
template <class Scored>
void keep_distinct(std::vector<Scored>& poses, const Spread& source, double distance,
                   std::size_t count = SIZE_MAX) {
  std::stable_sort(poses.begin(), poses.end(),
                   [](const Scored& a, const Scored& b) { return a.score > b.score; });
  std::vector<Scored> kept;
  Points centres;
  for (const Scored& scored : poses) {
    if (kept.size() == count) break;
    // Where the centroid lands tells most poses apart, at a fraction of the cost.
    const Point centre = scored.pose * source.centroid;
    bool repeats = false;
    for (std::size_t known = 0; known < kept.size() && !repeats; ++known) {
      repeats = (centres[known] - centre).squaredNorm() <= distance * distance &&
                source.displacement(kept[known].pose, scored.pose) <= distance;
    }
    if (repeats) continue;
    kept.push_back(scored);
    centres.push_back(centre);
  }
  poses = std::move(kept);
}

template <class Scored>
std::vector<Pose> poses_of(const std::vector<Scored>& scored) {
  std::vector<Pose> poses;
  poses.reserve(scored.size());
  for (const Scored& each : scored) poses.push_back(each.pose);
  return poses;
}

}  // namespace pcl::concave
