#pragma once

#include <pcl/concave/result.h>

#include <functional>
#include <optional>
#include <vector>

#include "decide/hypothesis.h"
#include "decide/thresholds.h"
#include "problem/problem.h"

namespace pcl::concave {

struct Judgement {
  Verdict verdict = Verdict::NoMatch;
  Cause cause = Cause::WeakFit;
  bool converged = false;
  std::vector<Pose> rivals = {};
  /// For Cause::Scale, the source-to-target scale that fits, in the caller's units.
  double better_scale = 1;
};

/// What a closer look leaves of the leading poses.
struct Shortlist {
  /// The winner, and then its rivals.
  std::vector<Hypothesis> poses;
  /// Whether each rival is the winner's twin.
  bool twins = false;
};

/// The distinct poses found so far, and what they say together.
class HypothesisSet {
 public:
  /// Slides are tried this many times as far as two answers must differ, since refining pulls them back.
  static constexpr double kSlideReach = 1.6;

  /// How many of the leaders get a closer look.
  static constexpr std::size_t kMostContenders = 16;

  explicit HypothesisSet(const Problem& problem);

  void add(const std::vector<Hypothesis>& candidates);
  /// Adds the pose that the caller's guess settles into.
  void add_guess(const Hypothesis& settled);
  /// Scores every pose again, once there is more evidence.
  void rescore(const std::function<std::vector<Hypothesis>(const std::vector<Pose>&)>& assess);
  /// Fixes the winner and its rivals, whatever the scores say.
  void conclude(Shortlist shortlist) { shortlist_ = std::move(shortlist); }
  /// Adds a rival of the winner that is not among this problem's poses. That concludes the standings too.
  void add_rival(const Hypothesis& rival, bool twin);

  /// The likeliest pose, counting the guess's credit. There must be a candidate.
  Hypothesis winner() const;
  /// Best score first.
  const std::vector<Hypothesis>& ranking() const { return ranking_; }
  bool is_guess(const Hypothesis& chosen) const { return guess_ && same_answer(guess_->pose, chosen.pose); }
  /// The score, with the credit if it is the guess.
  double standing(const Hypothesis& chosen) const;
  /// By how much its standing beats the best other answer, and there being none.
  double lead(const Hypothesis& chosen) const;
  /// The other answers that fit, and that score at most `margin` less.
  std::vector<Hypothesis> rivals_of(const Hypothesis& chosen, double margin) const;

  Judgement judge(const Hypothesis& chosen) const;
  /// The same, but a pose that is a version of the winner shares its standing.
  Judgement judge_version(const Hypothesis& chosen) const;
  /// Whether the winner is decisive, and has a clear lead.
  bool has_clear_winner() const;
  /// Whether more searching is unlikely to change the winner.
  bool settled() const;

  /// Whether two poses are versions of one answer.
  bool same_answer(const Pose& first, const Pose& second) const;
  /// How far apart two answers are at the least, in the target's units.
  double answer_distance(const Pose& pose) const;

 private:
  /// The RMS distance between two poses on the smaller cloud, as a share of its radius.
  double separation(const Pose& first, const Pose& second) const;

  const Problem& problem_;
  Spread source_, target_;
  std::vector<Hypothesis> ranking_;
  std::optional<Hypothesis> guess_;
  std::optional<Shortlist> shortlist_;
};

}  // namespace pcl::concave
