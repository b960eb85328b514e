#pragma once

#include "problem/point_set_pair.h"
#include "propose/congruent_bases.h"
#include "propose/proposer.h"

namespace pcl::concave {

/// The best poses of random CongruentBases, each fitted to the points around its base.
class BaseProposer final : public Proposer {
 public:
  explicit BaseProposer(const PointSetPair& sets)
      : sets_(sets),
        bases_(sets.source, sets.target, sets.target_grid, sets.problem.motion, sets.problem.control) {}

  std::vector<Pose> propose(int round, Random& random) override;

 private:
  std::vector<Pose> poses_of_base(std::uint64_t seed, int round) const;

  const PointSetPair& sets_;
  CongruentBases bases_;
};

}  // namespace pcl::concave
