// What a set of hypotheses says. These functions look at nothing else, and change nothing.

#pragma once

#include <pcl/concave/result.h>

#include <optional>
#include <vector>

#include "decide/hypothesis_set.h"

namespace pcl::concave {

/// A scale along one axis of the caller's source.
struct Stretch {
  double factor;
  Point axis;
};

/// The winner of a variant of the problem that the caller did not allow.
struct Challenger {
  /// Cause::Mirrored or Cause::Scale.
  Cause cause;
  Hypothesis winner;
  /// Whether it is a match among its own rivals.
  bool is_match = false;
  /// From source to target, in the caller's units, or zero for a mirror image or a stretch.
  double scale = 0;
  /// Whether the clouds' sizes alone suggest other units.
  bool expected = false;
  std::optional<Stretch> stretch = std::nullopt;
};

struct Decision {
  Verdict verdict;
  Cause cause;
  /// Which test gave that, for the trace.
  const char* rule;
  bool converged = false;
  std::vector<Pose> rivals = {};
  double suggested_scale = 0;
  double probability = 0;
  std::optional<Stretch> stretch = std::nullopt;
};

/// The verdict on a pose, which is usually the winner.
Decision decide(const HypothesisSet& hypotheses, const Hypothesis& chosen,
                const std::optional<Challenger>& challenger = std::nullopt);
/// The same, once the final fit has found that half of the scene fits under another pose.
Decision with_second_part(Decision decision, const Pose& other);
/// The same, once the target is known to hold copies of the source in these poses.
Decision with_other_copies(const Decision& decision, const Pose& chosen, const std::vector<Pose>& copies,
                           const HypothesisSet& hypotheses);
/// The verdict of a search for copies, from the probability of the best. That is zero if there is none.
Decision decide_on_copies(double probability);
/// Whether the winner is likely, and is aligned or ambiguous.
bool has_match(const HypothesisSet& hypotheses);

/// Whether the variant explains the clouds clearly better than the problem as it was given.
bool overrules(const Challenger& challenger, const HypothesisSet& hypotheses);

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
/// Why no more poses need be proposed after so many rounds, or null if they do.
const char* reason_to_stop(const HypothesisSet& hypotheses, int rounds);

}  // namespace pcl::concave
