#pragma once

#include <optional>
#include <vector>

#include "decide/hypothesis.h"
#include "model/motion.h"

namespace pcl::concave {

/// All that may explain two clouds: the distinct poses found so far, ranked, and the mismatches.
class HypothesisSet {
 public:
  /// How many of the leaders get a closer look, and how many poses are kept at all.
  static constexpr std::size_t kMostContenders = 16, kMostRanked = 2 * kMostContenders;

  /// Poses are compared by where they put clouds of these spreads, of which the smaller has `points`.
  HypothesisSet(Spread source, Spread target, const Motion& motion, std::size_t points)
      : source_(std::move(source)), target_(std::move(target)), motion_(motion), points_(points) {}

  /// Of two versions of one answer, the likelier stays.
  void add(const std::vector<Hypothesis>& hypotheses);
  /// Adds the pose that the `start` was refined into. It gets a credit only if the caller `guessed` it, and
  /// otherwise just breaks ties.
  void add_start(const Pose& start, const Hypothesis& refined, bool guessed);
  void add(const Mismatch& mismatch) { mismatches_.push_back(mismatch); }
  /// Every pose, and the same again once more has been measured of each.
  std::vector<Hypothesis> all() const;
  void replace_all(std::vector<Hypothesis> remeasured);
  /// Keeps only these, the winner first, which a test finer than the log odds has told apart. `twins` says
  /// whether a symmetry makes each as right as the first.
  void keep_only(std::vector<Hypothesis> survivors, bool twins = false);
  /// Adds poses that are as right as the winner, and at least this likely. No start can choose among them.
  void add_equals(const std::vector<Pose>& poses, double least_log_odds = -HUGE_VAL);

  /// The likeliest, counting the guess's credit. There must be a hypothesis. It is a copy, since most steps
  /// of a search rebuild the ranking.
  Hypothesis winner() const;
  const std::vector<Hypothesis>& ranking() const { return ranking_; }
  /// The other answers, and those of them that are likelier than no match and at most `margin` behind.
  std::vector<Hypothesis> others() const;
  std::vector<Hypothesis> rivals(double margin) const;
  /// The winner, and then those rivals.
  std::vector<Hypothesis> leaders(double margin) const;
  /// Whether the winner and its close rivals are all versions of these.
  bool has_leaders_among(const std::vector<Hypothesis>& known) const;
  bool has_only_twins() const { return twins_; }

  bool is_start(const Hypothesis& chosen) const { return start_ && same_answer(start_->pose, chosen.pose); }
  bool is_guess(const Hypothesis& chosen) const { return guessed_ && is_start(chosen); }
  /// The log odds, with the credit if it is the guess.
  double posterior(const Hypothesis& chosen) const;
  /// That the winner, or a twin of it, is the right one of all these, rather than another or none.
  double probability() const;
  /// By how much its posterior beats the best other answer, and there being none.
  double lead() const;
  /// Whether a mismatch is likely, and keeps the winner from being so.
  bool is_overruled_by(const Mismatch& mismatch) const;
  /// The last one that does, since later trials are more exact. Null if none does.
  const Mismatch* overruling() const;

  /// Whether two poses are versions of one answer.
  bool same_answer(const Pose& first, const Pose& second) const;
  /// How far apart two answers are at the least, in the target's units.
  double answer_distance(const Pose& pose) const;
  /// Whether the smaller cloud has under two points for each degree of freedom.
  bool has_few_points() const { return static_cast<int>(points_) < 2 * motion_.degrees_of_freedom(); }

 private:
  /// The RMS distance between two poses on the smaller cloud, as a share of its radius.
  double separation(const Pose& first, const Pose& second) const;

  Spread source_, target_;
  Motion motion_;
  std::size_t points_;
  std::vector<Hypothesis> ranking_;
  std::optional<Hypothesis> start_;
  std::vector<Mismatch> mismatches_;
  bool guessed_ = false, twins_ = false;
};

}  // namespace pcl::concave
