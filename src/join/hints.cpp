#include "join/hints.h"

#include <algorithm>

#include "support/distinct_poses.h"

namespace pcl::concave {

std::vector<PairTask> guessed_pairs(const ScanSet& scans, const JoinOptions& options) {
  constexpr std::size_t kGuessesPerScan = 6;
  const auto pose_of = [&](std::size_t scan) { return as_pose(options.poses[scans.store.position(scan)]); };
  const auto frame_of = [&](std::size_t scan) {
    return options.pose_groups.empty() ? 0 : options.pose_groups[scans.store.position(scan)];
  };
  const auto between = [&](std::size_t source, std::size_t target) {
    return scans.store.from_user(inverted(pose_of(target)) * pose_of(source), source, target);
  };
  std::vector<PairTask> tasks;
  for (std::size_t scan = 0; scan < options.poses.size(); ++scan) {
    std::vector<std::size_t> others;
    std::vector<double> nearness;
    for (std::size_t other = 0; other < options.poses.size() && scans.takes_part(scan); ++other) {
      if (other == scan || !scans.takes_part(other) || frame_of(other) != frame_of(scan)) continue;
      const Pose guess = between(other, scan);
      if (!scans[other].may_meet(scans[scan], guess)) continue;
      others.push_back(other);
      nearness.push_back(-guess.translation().norm());
    }
    for (const int index : best_few(nearness, kGuessesPerScan)) {
      const auto [source, target] = std::minmax(scan, others[index]);
      tasks.push_back({source, target, PairTask::Kind::ShortSearch, as_transform(between(source, target))});
    }
  }
  return tasks;
}

std::vector<ScanPair> successive_pairs(const ScanSet& scans,
                                       const std::vector<std::vector<std::size_t>>& partners,
                                       const JoinOptions& options) {
  std::vector<ScanPair> pairs;
  // In a random order, the next scan is as often in the better half of a ranking as in the worse.
  double surplus = 0;
  for (std::size_t position = 1; position < scans.size(); ++position) {
    const std::size_t last = scans.indices[position - 1], next = scans.indices[position];
    if (!scans.takes_part(last) || !scans.takes_part(next)) continue;
    pairs.emplace_back(std::minmax(last, next));
    const std::vector<std::size_t>& ranking = partners[last];
    const auto rank = static_cast<double>(std::find(ranking.begin(), ranking.end(), next) - ranking.begin());
    surplus += 0.5 - (rank + 0.5) / static_cast<double>(ranking.size());
  }
  // One shuffle in a thousand passes.
  constexpr double kDeviations = 3.1;
  if (!options.ordered && surplus < kDeviations * std::sqrt(static_cast<double>(pairs.size()) / 12))
    pairs.clear();
  return pairs;
}

}  // namespace pcl::concave
