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
  Pipeline(Estimator chosen, const char* variant, const Options& options);

  /// Proposes, refines and verifies poses until they decide, or `effort` is spent. Another call goes on from
  /// there.
  void run(const Effort& effort);

  /// Branches over every pose, if the clouds are small or flat enough for that to have a chance.
  void rule_out_others();
  /// Adds what the scanners saw through to every pose's features, now and later. An easy pair does without.
  void check_free_space();
  /// Adds the textures to the refiner and the verifier. Returns false if there are none, or they were added
  /// before.
  bool add_textures();
  /// Lets the clouds' own points choose among the leaders, where the log odds cannot. If it looks at those,
  /// the final fit uses them too.
  void verify_at_full_resolution();
  /// Fits a pose to the caller's own points. If it `may_centre`, one that has play on a closed model first
  /// goes to the middle of that.
  FinalFit final_fit(const Pose& pose, const RefinementOptions& limits, bool may_centre) const;

  Estimator estimator;
  HypothesisSet hypotheses;
  Coverage coverage;
  Tracer tracer;

 private:
  std::vector<Pose> propose(const std::vector<std::unique_ptr<Proposer>>& proposers);
  void refine_and_verify(const std::vector<Pose>& finalists, std::size_t perturbed);
  /// Adds the textures to the proposers too, and tries every pose again with them.
  void consult_appearance();
  /// For what is known of the surfaces by now.
  void renew_refiner_and_verifier();
  void place_probes(bool brief);
  void record_exhaustive_search() const;
  bool was_cut_short() const;

  const Options& options_;
  const Control& control_;
  Random random_;
  int rounds_done_ = 0;
  /// Null while more poses are wanted.
  const char* stopped_ = nullptr;
  bool knows_free_space_ = false;
  std::unique_ptr<const DensePair> dense_;
};

}  // namespace pcl::concave
