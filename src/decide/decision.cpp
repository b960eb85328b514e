#include "decide/decision.h"

#include <algorithm>

#include "decide/thresholds.h"
#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

/// Among the allowed poses.
Decision verdict_given(double probability, const HypothesisSet& hypotheses) {
  const Hypothesis chosen = hypotheses.winner();
  const Cause weak = hypotheses.has_few_points() ? Cause::TooFewPoints : Cause::WeakFit;
  if (!chosen.fits()) return {Verdict::NoMatch, weak, "the best pose does not fit"};
  if (hypotheses.posterior(chosen) < kLeastOdds) {
    // A plain room whose furniture was moved is too like another room to be trusted, but is no mismatch.
    std::vector<Pose> others = poses_of(hypotheses.others());
    if (!chosen.covers_most() || others.empty())
      return {Verdict::NoMatch, weak, "its odds are under four to one"};
    others.resize(1);
    return {Verdict::Ambiguous, Cause::Rivals, "it covers most of a cloud, but at odds under four to one",
            false, others};
  }

  // A pose that slides has rivals all along its way, whatever their odds.
  const bool slides = !chosen.is_constrained();
  std::vector<Pose> rivals = poses_of(hypotheses.rivals(slides ? HUGE_VAL : kSureLead));
  if (!slides && rivals.empty()) {
    if (probability >= kLeastProbability)
      return {Verdict::Aligned, Cause::None, "it is likely, and has no rival", true};
    // No one pose comes near it, but together they do.
    rivals = poses_of(hypotheses.rivals(HUGE_VAL));
    if (rivals.empty()) return {Verdict::NoMatch, weak, "its probability is under 0.8"};
  }
  if (chosen.is_marginal()) return {Verdict::NoMatch, weak, "it is neither strong nor alone"};

  // Level scanners lay floor on floor without being told, and any two rooms have a corner in common. So a
  // mere start is kept only where the clouds surely match.
  const bool surely_matches = chosen.slides_throughout() || (chosen.is_decisive() && chosen.is_clean());
  const bool kept = hypotheses.is_guess(chosen) || (hypotheses.is_start(chosen) && surely_matches);
  if (!slides && hypotheses.has_only_twins())
    return {Verdict::Ambiguous, Cause::Symmetry, "each rival is its twin", kept, rivals};
  if (!slides) return {Verdict::Ambiguous, Cause::Rivals, "other poses are nearly as likely", kept, rivals};
  rivals.resize(std::min(rivals.size(), HypothesisSet::kMostContenders / 2));
  return {Verdict::Ambiguous, Cause::Sliding, "its contacts leave a motion free", kept, rivals};
}

}  // namespace

Decision decide(const HypothesisSet& hypotheses) {
  const double probability = hypotheses.probability();
  if (const Mismatch* mismatch = hypotheses.overruling())
    return {mismatch->tilted ? Verdict::Ambiguous : Verdict::NoMatch,
            mismatch->cause,
            "a mismatch is likely",
            false,
            {},
            probability,
            *mismatch};
  Decision decision = verdict_given(probability, hypotheses);
  decision.probability = probability;
  return decision;
}

Decision decide_on_copies(const HypothesisSet& hypotheses, double probability) {
  if (hypotheses.overruling() != nullptr) return decide(hypotheses);
  if (probability == 0) return {Verdict::NoMatch, Cause::WeakFit, "no copy is likely"};
  if (probability >= kLeastProbability)
    return {Verdict::Aligned, Cause::None, "a copy is likely", true, {}, probability};
  return {Verdict::Ambiguous, Cause::Rivals, "each copy may lie another way", false, {}, probability};
}

bool has_match(const HypothesisSet& hypotheses) {
  return has_likely_winner(hypotheses) &&
         verdict_given(hypotheses.probability(), hypotheses).verdict != Verdict::NoMatch;
}

std::vector<Hypothesis> chosen_by_details(const HypothesisSet& whole, std::vector<Hypothesis> ranking,
                                          const Hypothesis& holder) {
  if (ranking.empty()) return {};
  const Hypothesis best = ranking.front();
  if (!best.fits() || best.log_odds < kClearLead || best.features.facets < kFewestFacets) return {};
  const auto is_behind = [&](const Hypothesis& other) { return other.log_odds < best.log_odds - kSureLead; };
  ranking.erase(std::find_if(ranking.begin(), ranking.end(), is_behind), ranking.end());
  if (whole.same_answer(best.pose, holder.pose))
    return ranking.size() == 1 && best.is_constrained() ? ranking : std::vector<Hypothesis>();
  // What stands on a floor may have been moved, so a guess keeps its credit even if no detail fits there.
  const Hypothesis winner = whole.winner();
  const double held = std::max(0.0, holder.log_odds) + whole.posterior(winner) - winner.log_odds;
  return best.log_odds - held > kSureLead ? ranking : std::vector<Hypothesis>();
}

bool has_likely_winner(const HypothesisSet& hypotheses) {
  return hypotheses.winner().fits() && hypotheses.posterior(hypotheses.winner()) >= kLeastOdds;
}

bool has_clear_winner(const HypothesisSet& hypotheses) {
  return hypotheses.winner().is_decisive() && hypotheses.lead() > kClearLead;
}

bool is_in_doubt(const HypothesisSet& hypotheses) {
  const Hypothesis winner = hypotheses.winner();
  return has_likely_winner(hypotheses) &&
         (!winner.is_constrained() || !hypotheses.rivals(kClearLead).empty());
}

const char* reason_to_stop(const HypothesisSet& hypotheses, int rounds, bool has_held) {
  const Hypothesis winner = hypotheses.winner();
  const Hypothesis& best = hypotheses.ranking().front();
  if (rounds == 0)
    return winner.is_unbeatable() && hypotheses.is_guess(winner) ? "the guess is unbeatable" : nullptr;
  if (has_clear_winner(hypotheses)) return "one pose stands out";
  // The first round may have missed a look-alike place, but none can be better than an unbeatable one.
  if (rounds > 1 && winner.is_unbeatable() && hypotheses.lead() > kSureLead) return "one pose is unbeatable";
  // A better pose has more in contact, and so draws votes sooner. Each round has several times the last
  // one's.
  if (has_held && rounds > 1 && winner.is_constrained() && winner.fits() &&
      (winner.is_strong() || (rounds > 2 && winner.log_odds > kSureLead)))
    return "a further round has found nothing better";
  // Once a second round has found nothing that holds the clouds in place, more will not either.
  const bool slides = best.fits() && best.log_odds > kSureLead && !best.is_constrained();
  return rounds > 1 && slides && best.features.overlap > kMostOfACloud ? "most of the smaller cloud slides"
                                                                       : nullptr;
}

}  // namespace pcl::concave
