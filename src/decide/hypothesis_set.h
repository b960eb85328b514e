#pragma once

#include <optional>
#include <vector>

#include "decide/hypothesis.h"
#include "model/motion.h"

namespace pcl::concave {

/// The distinct poses found so far for two clouds, ranked.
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
  /// Every hypothesis, and the same again once more has been measured of each.
  std::vector<Hypothesis> all() const;
  void replace_all(std::vector<Hypothesis> remeasured);
  /// Keeps only a winner and then its rivals, which a test finer than the log odds has chosen. Nothing
  /// changes afterwards.
  void conclude(std::vector<Hypothesis> survivors, bool twins);

  /// The likeliest, counting the guess's credit. There must be a hypothesis. It is a copy, since most steps
  /// of a search rebuild the ranking.
  Hypothesis winner() const;
  /// Highest log odds first, unless it is concluded.
  const std::vector<Hypothesis>& ranking() const { return ranking_; }
  /// The other answers.
  std::vector<Hypothesis> others_than(const Hypothesis& chosen) const;
  /// Those that are likelier than no match, and at most `margin` behind.
  std::vector<Hypothesis> rivals_of(const Hypothesis& chosen, double margin) const;
  /// The winner, and then those rivals.
  std::vector<Hypothesis> leaders(double margin) const;
  /// Whether it was concluded for this pose, and a symmetry makes each of its rivals as right.
  bool has_only_twins(const Hypothesis& chosen) const { return twins_ && is_concluded_for(chosen); }

  bool is_start(const Hypothesis& chosen) const { return start_ && same_answer(start_->pose, chosen.pose); }
  bool is_guess(const Hypothesis& chosen) const { return guessed_ && is_start(chosen); }
  /// The log odds, with the credit if it is the guess.
  double posterior(const Hypothesis& chosen) const;
  /// That it, or a twin of it, is the right one of all these, rather than another or none.
  double probability(const Hypothesis& chosen) const;
  /// By how much the posterior beats the best other answer, and there being none.
  double lead(const Hypothesis& chosen) const;

  /// Whether two poses are versions of one answer.
  bool same_answer(const Pose& first, const Pose& second) const;
  /// How far apart two answers are at the least, in the target's units.
  double answer_distance(const Pose& pose) const;
  /// Whether the smaller cloud has under two points for each degree of freedom.
  bool has_few_points() const { return static_cast<int>(points_) < 2 * motion_.degrees_of_freedom(); }

 private:
  bool is_concluded_for(const Hypothesis& chosen) const {
    return concluded_ && same_answer(winner().pose, chosen.pose);
  }
  /// The RMS distance between two poses on the smaller cloud, as a share of its radius.
  double separation(const Pose& first, const Pose& second) const;

  Spread source_, target_;
  Motion motion_;
  std::size_t points_;
  std::vector<Hypothesis> ranking_;
  std::optional<Hypothesis> start_;
  bool guessed_ = false, concluded_ = false, twins_ = false;
};

}  // namespace pcl::concave
