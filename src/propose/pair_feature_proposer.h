#pragma once

#include <map>
#include <memory>

#include "problem/surface_pair.h"
#include "propose/pair_feature_table.h"
#include "propose/proposer.h"
#include "support/distinct_poses.h"

namespace pcl::concave {

/// The distinct peaks of PairFeatureTable, most votes first, at a ladder of scales if the scale is unknown.
class PairFeatureProposer final : public Proposer {
 public:
  explicit PairFeatureProposer(const SurfacePair& surfaces) : surfaces_(surfaces) {}

  std::vector<Pose> propose(int round, Random& random) override;
  bool was_cut_short() const override { return cut_short_; }

  /// Of the last round. The source keeps it for its next pair.
  const std::shared_ptr<const PairFeatureTable>& table() const { return table_; }

 private:
  std::vector<double> scales_for(int round) const;
  std::vector<ScoredPose> collect_peaks(int round, Random& random);

  const SurfacePair& surfaces_;
  /// Kept from round to round, while the spacing stays the same.
  std::shared_ptr<const PairFeatureTable> table_;
  double step_ = 0;
  /// The target surfels that have not voted yet, and how many there were at first.
  struct Voters {
    std::vector<int> waiting;
    std::size_t count = 0;
  };
  /// By scale.
  std::map<double, Voters> voters_;
  bool cut_short_ = false;
};

}  // namespace pcl::concave
