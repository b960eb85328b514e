// What a set of hypotheses says. These functions look at nothing else, and change nothing.

#pragma once

#include "decide/hypothesis_set.h"

namespace pcl::concave {

struct Decision {
  Verdict verdict;
  Cause cause;
  /// Which test gave that, for the trace.
  const char* rule;
  bool converged = false;
  std::vector<Pose> rivals = {};
  double probability = 0;
  /// The one that overruled the winner, if any did.
  std::optional<Mismatch> mismatch = std::nullopt;
};

/// The verdict on the winner.
Decision decide(const HypothesisSet& hypotheses);
/// The verdict of a search for copies, from the probability of the best. That is zero if there is none.
Decision decide_on_copies(const HypothesisSet& hypotheses, double probability);
/// Whether the winner is likely, and is aligned or ambiguous but for any mismatch.
bool has_match(const HypothesisSet& hypotheses);

/// The leaders of a `ranking` by the details alone, if they decide or refute the whole's winner, and
/// otherwise none. `holder` is that winner as the details see it.
std::vector<Hypothesis> chosen_by_details(const HypothesisSet& whole, std::vector<Hypothesis> ranking,
                                          const Hypothesis& holder);

/// Whether the winner fits, and is likelier than no match by enough.
bool has_likely_winner(const HypothesisSet& hypotheses);
/// Whether the winner is decisive, and has so clear a lead that more searching is unlikely to change it.
bool has_clear_winner(const HypothesisSet& hypotheses);
/// Whether the winner is likely, but can slide or has no clear lead.
bool is_in_doubt(const HypothesisSet& hypotheses);
/// Why no more poses need be proposed after so many rounds, or null if they do. The lead `has_held` if the
/// last round added no pose to it.
const char* reason_to_stop(const HypothesisSet& hypotheses, int rounds, bool has_held = false);

}  // namespace pcl::concave
