#pragma once

#include <climits>

#include "decide/decision.h"
#include "estimate/estimator.h"
#include "search/ruled_out.h"
#include "search/tracer.h"

namespace pcl::concave {

/// How hard to search.
struct Effort {
  int rounds = INT_MAX;
  /// A brief search is after a decisive pose only, and gives up once a round finds none with even odds.
  bool brief = false;
};

/// Enough for an ordinary pair, which is what a mirrored or misscaled one otherwise is.
inline constexpr Effort kBriefEffort{2, true};

/// One estimator's search of one problem. Its steps only add to the hypotheses, or to what is known of them.
class Pipeline {
 public:
  /// Starts with the guess.
  Pipeline(std::unique_ptr<Estimator> chosen, const char* variant);

  /// Proposes, refines and verifies poses until they decide, or `effort` is spent. Another call goes on from
  /// there.
  void run(const Effort& effort);

  /// Branches over every pose, if the clouds are small or flat enough for that to have a chance.
  void rule_out_others();
  /// Measures every pose at that level too, now and later, if the clouds have such evidence.
  void raise_to(Level level);
  /// Lets the clouds' own points choose among the leaders, where the log odds cannot.
  void look_closer();

  const std::unique_ptr<Estimator> estimator;
  HypothesisSet hypotheses;
  Coverage coverage;
  Tracer tracer;

 private:
  std::vector<Pose> propose(const std::vector<std::unique_ptr<Proposer>>& proposers);
  /// Those that are not nearly among the `tried`, to which it adds them.
  std::vector<Pose> untried(const std::vector<Pose>& poses, std::vector<Pose>& tried) const;
  void refine_and_verify(const std::vector<Pose>& finalists, std::size_t perturbed);
  void branch_over(const ExhaustiveTask& task);
  bool was_cut_short() const;

  const Control& control_;
  Random random_;
  /// The starts of earlier rounds, which would only end where they did.
  std::vector<Pose> refined_, perturbed_;
  int rounds_done_ = 0;
  /// Null while more poses are wanted.
  const char* stopped_ = nullptr;
};

}  // namespace pcl::concave
