#pragma once

#include <optional>

#include "prepare/surface_pair.h"
#include "propose/pair_votes.h"
#include "propose/proposer.h"
#include "support/distinct_poses.h"

namespace pcl::concave {

/// The distinct peaks of PairVotes, most votes first, at a ladder of scales if the scale is unknown.
class VoteProposer final : public Proposer {
 public:
  explicit VoteProposer(const SurfacePair& surfaces) : surfaces_(surfaces) {}

  std::vector<Pose> propose(int round, Random& random) override;

 private:
  std::vector<double> scales_for(int round) const;
  std::vector<ScoredPose> collect_peaks(int round, Random& random);

  const SurfacePair& surfaces_;
  /// Kept from round to round, while the spacing stays the same.
  std::optional<PairVotes> votes_;
};

}  // namespace pcl::concave
