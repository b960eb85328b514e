#pragma once

#include "certified/fit_regions.h"
#include "decide/decision.h"
#include "estimate/estimator.h"

namespace pcl::concave {

/// Adds the poses that an exhaustive search meets to the hypotheses, and fits its claim to their winner.
///
/// The noise and the strays are unknown, and a wider claim takes much longer to show. So a search is made in
/// passes, each wider than the last, until a strong winner says what they are.
class ClaimTracker final : public Referee {
 public:
  ClaimTracker(const Estimator& estimator, const ExhaustiveTask& task, HypothesisSet& hypotheses,
               Random& random);

  /// Sets the claim for the next pass. False if none is needed.
  bool start_pass();

  const Claim& claim() const override { return claim_; }
  void examine(const std::vector<Pose>& suspects, bool unresolved) override;
  bool ends_pass(std::size_t reads) const override { return is_in_vain() || reads_ + reads > budget(); }
  /// After a pass.
  void count_reads(std::size_t reads) { reads_ += reads; }

  bool is_spent() const { return reads_ >= budget(); }

  /// Whether no pose was met that speaks against the claim.
  bool holds() const { return !outgrown_ && !refuted_; }

 private:
  bool is_in_vain() const { return outgrown_ || (refuted_ && decided_); }
  /// A strong winner ends all other searching, which leaves time for this.
  std::size_t budget() const { return decided_ ? task_.budget.beside_winner : task_.budget.in_doubt; }
  /// From each probe to the target, farthest first.
  std::vector<double> distances_under(const Pose& pose) const;
  bool is_unknown(const Pose& pose) const;
  /// The widest claim that is worth showing beside the winner, within the present one.
  void follow_winner();
  /// Claims less, to be rid of a pose that fits but is far less likely than the winner. False if the winner
  /// would not fit that with some room to spare.
  bool narrow();

  const Estimator& estimator_;
  const ExhaustiveTask& task_;
  HypothesisSet& hypotheses_;
  Random& random_;
  Spread spread_;
  Claim claim_;
  int passes_ = 0;
  std::size_t reads_ = 0;
  /// The winner is strong.
  bool decided_;
  /// Some pose that is not known fits even the narrowest claim.
  bool refuted_ = false;
  /// The winner does not fit the claim.
  bool outgrown_ = false;
};

}  // namespace pcl::concave
