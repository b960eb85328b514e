#pragma once

#include <cstdint>
#include <vector>

#include "support/geometry.h"

namespace pcl::concave {

struct ScoredPose {
  Pose pose;
  double score;
};

/// What ranks an item. Types that call it something else overload this.
template <class Scored>
double score_of(const Scored& scored) {
  return scored.score;
}

template <class Scored>
std::vector<Pose> poses_of(const std::vector<Scored>& scored) {
  std::vector<Pose> poses;
  poses.reserve(scored.size());
  for (const Scored& each : scored) poses.push_back(each.pose);
  return poses;
}

/// The indices of the scores from the highest down. The earlier of two equals comes first.
std::vector<int> best_first(const std::vector<double>& scores);
/// At most the first `count` of those.
std::vector<int> best_few(const std::vector<double>& scores, std::size_t count);

/// The indices of at most `count` poses that differ by more than `distance` on the source, in the given
/// order.
std::vector<int> distinct_among(const std::vector<Pose>& poses, const std::vector<int>& order,
                                const Spread& source, double distance, std::size_t count);

template <class Scored>
std::vector<int> best_first(const std::vector<Scored>& scored) {
  std::vector<double> scores(scored.size());
  for (std::size_t at = 0; at < scored.size(); ++at) scores[at] = score_of(scored[at]);
  return best_first(scores);
}

/// Sorts by score_of(), and keeps at most `count` whose `pose`s differ by more than `distance` on the source.
template <class Scored>
void keep_distinct(std::vector<Scored>& all, const Spread& source, double distance,
                   std::size_t count = SIZE_MAX) {
  const std::vector<int> best = distinct_among(poses_of(all), best_first(all), source, distance, count);
  std::vector<Scored> kept(best.size());
  for (std::size_t rank = 0; rank < best.size(); ++rank) kept[rank] = all[best[rank]];
  all = std::move(kept);
}

}  // namespace pcl::concave
