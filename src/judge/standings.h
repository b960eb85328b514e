#pragma once

#include <pcl/concave/result.h>

#include <optional>
#include <string>
#include <vector>

#include "judge/candidate.h"
#include "prepare/problem.h"

namespace pcl::concave {

struct Judgement {
  Verdict verdict = Verdict::NoMatch;
  bool converged = false;
  std::string reason;
  std::vector<Pose> rivals;
};

/// The distinct poses found so far, and what they say together.
class Standings {
 public:
  explicit Standings(const Problem& problem);

  void add(const std::vector<Candidate>& candidates);
  /// Adds the pose that the caller's guess settles into.
  void add_guess(const Candidate& settled);

  /// The best scoring pose, or the guess if it ties. There must be a candidate.
  Candidate winner() const;
  /// Best first.
  const std::vector<Candidate>& ranking() const { return ranking_; }

  Judgement judge(const Candidate& chosen) const;
  /// The same, but a pose that is a version of the winner shares its standing.
  Judgement judge_version(const Candidate& chosen) const;
  /// The best score of any other answer, as a share of this one's.
  double rival_share(const Candidate& chosen) const;
  /// Whether more searching is unlikely to change the winner.
  bool settled() const;

  /// Whether the guess would win against anything that a search could find.
  bool guess_is_unbeatable() const { return guess_ && guess_->unbeatable; }

  /// Whether two poses are versions of one answer.
  bool same_answer(const Pose& first, const Pose& second) const;
  /// How far apart two answers are at the least, in the target's units.
  double answer_distance(const Pose& pose) const;

 private:
  /// The RMS distance between two poses on the smaller cloud, as a share of its radius.
  double separation(const Pose& first, const Pose& second) const;

  const Problem& problem_;
  Spread source_, target_;
  std::vector<Candidate> ranking_;
  std::optional<Candidate> guess_;
};

}  // namespace pcl::concave
