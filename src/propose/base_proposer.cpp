#include "propose/base_proposer.h"

namespace pcl::concave {

std::vector<Pose> BaseProposer::propose(int round, Random& random) {
  // With half the points outliers, a triangle is all inliers one time in eight. Each round doubles the bases.
  constexpr std::size_t kFirstBases = 24;
  const Control& control = sets_.problem.control;
  std::vector<std::uint64_t> seeds(bases_.affordable(kFirstBases << round));
  for (std::uint64_t& seed : seeds) seed = random.below(SIZE_MAX);
  std::vector<std::vector<Pose>> found(seeds.size());
  control.for_each(seeds.size(), [&](std::size_t index) {
    if (!control.interrupted()) found[index] = poses_of_base(seeds[index], round);
  });
  std::vector<Pose> poses;
  for (const std::vector<Pose>& of_base : found) poses.insert(poses.end(), of_base.begin(), of_base.end());
  return poses;
}

std::vector<Pose> BaseProposer::poses_of_base(std::uint64_t seed, int round) const {
  auto [poses, around] = bases_.try_base(seed, round);
  std::vector<int> closest(around.begin(), around.begin() + static_cast<std::ptrdiff_t>(around.size() / 2));
  // Two or three points give a pose that is good only near them, so it takes in others from there outwards.
  for (Pose& pose : poses) {
    for (const std::vector<int>* points : {&closest, &around, &around})
      pose = sets_.fit(sets_.pair_quickly(pose, *points)).value_or(pose);
  }
  return poses;
}

}  // namespace pcl::concave
