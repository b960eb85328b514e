#include "join/rough_poses.h"

#include "support/distinct_poses.h"

namespace pcl::concave {

std::vector<PairTask> guessed_pairs(const ScanSet& scans, const JoinOptions& options) {
  constexpr std::size_t kGuessesPerScan = 6;
  const std::vector<Transform>& poses = options.poses;
  const std::vector<std::size_t>& groups = options.pose_groups;
  const auto centre_of = [&](std::size_t scan) {
    return Point(as_pose(poses[scan]) * scans.store.centre(scan));
  };
  std::vector<PairTask> tasks;
  for (std::size_t scan = 0; scan < poses.size(); ++scan) {
    std::vector<std::size_t> others;
    std::vector<double> nearness;
    for (std::size_t other = 0; other < poses.size() && scans.takes_part(scan); ++other) {
      if (!groups.empty() && groups[other] != groups[scan]) continue;
      const double distance = (centre_of(other) - centre_of(scan)).norm() / scans.store.unit();
      if (other == scan || !scans.takes_part(other) || !scans[scan].may_meet(scans[other], distance))
        continue;
      others.push_back(other);
      nearness.push_back(-distance);
    }
    for (const int index : best_few(nearness, kGuessesPerScan)) {
      const auto [source, target] = std::minmax(scan, others[index]);
      const Pose guess =
          scans.store.from_user(inverted(as_pose(poses[target])) * as_pose(poses[source]), source, target);
      tasks.push_back({source, target, PairTask::Kind::ShortSearch, as_transform(guess)});
    }
  }
  return tasks;
}

}  // namespace pcl::concave
