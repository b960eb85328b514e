#include "decide/decision.h"

#include <algorithm>

#include "decide/thresholds.h"
#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

/// All but the probability.
Decision verdict_given(double probability, const HypothesisSet& hypotheses, const Hypothesis& chosen) {
  const Cause weak = hypotheses.has_few_points() ? Cause::TooFewPoints : Cause::WeakFit;
  if (!chosen.fits()) return {Verdict::NoMatch, weak, "the best pose does not fit"};
  if (hypotheses.posterior(chosen) < kLeastOdds) {
    // A plain room whose furniture was moved is too like another room to be trusted, but is no mismatch.
    std::vector<Pose> others = poses_of(hypotheses.others_than(chosen));
    if (!chosen.covers_most() || others.empty())
      return {Verdict::NoMatch, weak, "its odds are under four to one"};
    others.resize(1);
    return {Verdict::Ambiguous, Cause::Rivals, "it covers most of a cloud, but at odds under four to one",
            false, others};
  }

  // A pose that slides has rivals all along its way, whatever their odds.
  const bool slides = !chosen.is_constrained();
  std::vector<Pose> rivals = poses_of(hypotheses.rivals_of(chosen, slides ? HUGE_VAL : kSureLead));
  if (!slides && rivals.empty()) {
    if (probability >= kLeastProbability)
      return {Verdict::Aligned, Cause::None, "it is likely, and has no rival", true};
    // No one pose comes near it, but together they do.
    rivals = poses_of(hypotheses.rivals_of(chosen, HUGE_VAL));
    if (rivals.empty()) return {Verdict::NoMatch, weak, "its probability is under 0.8"};
  }
  if (chosen.is_marginal()) return {Verdict::NoMatch, weak, "it is neither strong nor alone"};

  // Level scanners lay floor on floor without being told, and any two rooms have a corner in common. So a
  // mere start is kept only where the clouds surely match.
  const bool surely_matches = chosen.slides_throughout() || (chosen.is_decisive() && chosen.is_clean());
  const bool kept = hypotheses.is_guess(chosen) || (hypotheses.is_start(chosen) && surely_matches);
  if (!slides && hypotheses.has_only_twins(chosen))
    return {Verdict::Ambiguous, Cause::Symmetry, "each rival is its twin", kept, rivals};
  if (!slides) return {Verdict::Ambiguous, Cause::Rivals, "other poses are nearly as likely", kept, rivals};
  rivals.resize(std::min(rivals.size(), HypothesisSet::kMostContenders / 2));
  return {Verdict::Ambiguous, Cause::Sliding, "its contacts leave a motion free", kept, rivals};
}

}  // namespace

Decision decide(const HypothesisSet& hypotheses, const Hypothesis& chosen,
                const std::optional<Challenger>& challenger) {
  double probability = hypotheses.probability(chosen);
  if (challenger && overrules(*challenger, hypotheses)) {
    probability /=
        1 + std::exp(std::max(kSureLead, challenger->winner.log_odds - hypotheses.posterior(chosen)));
    return {
        Verdict::NoMatch, challenger->cause,  "a variant is clearly likelier", false, {}, challenger->scale,
        probability,      challenger->stretch};
  }
  Decision decision = verdict_given(probability, hypotheses, chosen);
  decision.probability = probability;
  return decision;
}

Decision with_second_part(Decision decision, const Pose& other) {
  if (decision.verdict == Verdict::NoMatch) return decision;
  decision.rivals.insert(decision.rivals.begin(), other);
  return {Verdict::Ambiguous,
          Cause::Rivals,
          "as much of the scene fits under another pose",
          false,
          decision.rivals,
          0,
          decision.probability / 2};
}

Decision with_other_copies(const Decision& decision, const Pose& chosen, const std::vector<Pose>& copies,
                           const HypothesisSet& hypotheses) {
  std::vector<Pose> rivals = decision.rivals;
  int others = 0;
  for (const Pose& copy : copies) {
    if (hypotheses.same_answer(copy, chosen)) continue;
    ++others;
    const auto is_copy = [&](const Pose& rival) { return hypotheses.same_answer(rival, copy); };
    if (std::none_of(rivals.begin(), rivals.end(), is_copy)) rivals.push_back(copy);
  }
  return {Verdict::Ambiguous,
          Cause::Rivals,
          "the target holds several copies of the source",
          false,
          rivals,
          0,
          std::min(decision.probability, 1.0 / (1 + others))};
}

Decision decide_on_copies(double probability) {
  if (probability == 0) return {Verdict::NoMatch, Cause::WeakFit, "no copy is likely"};
  const bool is_sure = probability >= kLeastProbability;
  return {is_sure ? Verdict::Aligned : Verdict::Ambiguous,
          is_sure ? Cause::None : Cause::Rivals,
          is_sure ? "a copy is likely" : "each copy may lie another way",
          is_sure,
          {},
          0,
          probability};
}

bool has_match(const HypothesisSet& hypotheses) {
  return has_likely_winner(hypotheses) && decide(hypotheses, hypotheses.winner()).verdict != Verdict::NoMatch;
}

bool overrules(const Challenger& challenger, const HypothesisSet& hypotheses) {
  const Hypothesis holder = hypotheses.winner();
  const Hypothesis& other = challenger.winner;
  // A speck on the other cloud fits nowhere, or slides on any flat place. Against that, other units need only
  // the usual odds.
  if (challenger.expected && (!holder.fits() || (!holder.is_constrained() && other.is_decisive())))
    return challenger.is_match;
  // The odds of single points and of surfaces rest on different models, so neither unseats a match of the
  // other.
  if (other.features.kind != holder.features.kind && has_likely_winner(hypotheses)) return false;
  // A small stretch stays within a voxel, and so shows in the agreement rather than in the odds.
  if (challenger.stretch && other.is_decisive() &&
      other.features.agreement > holder.features.agreement + kLooseAgreement / 2 &&
      other.log_odds > holder.log_odds - kSureLead)
    return true;
  // Such faults are rare, and trying for them gives chance more poses to choose from. But chance has no part
  // in a contest between decisive poses: the two hands of a part may differ in one lug.
  const double prior_against = holder.is_decisive() ? kSureLead : kClearLead;
  const double held = holder.fits() ? std::max(0.0, hypotheses.posterior(holder)) : 0;
  // Unrelated clouds fit loosely in any variant, but a mirror image that outdoes a match is no accident.
  const bool is_credible =
      other.is_clean() || (challenger.cause == Cause::Mirrored && has_likely_winner(hypotheses) &&
                           other.features.kind == DataKind::Surfaces);
  return other.is_decisive() && is_credible && other.log_odds - prior_against > held;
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
  return hypotheses.winner().is_decisive() && hypotheses.lead(hypotheses.winner()) > kClearLead;
}

bool is_in_doubt(const HypothesisSet& hypotheses) {
  const Hypothesis winner = hypotheses.winner();
  return has_likely_winner(hypotheses) &&
         (!winner.is_constrained() || !hypotheses.rivals_of(winner, kClearLead).empty());
}

const char* reason_to_stop(const HypothesisSet& hypotheses, int rounds) {
  const Hypothesis winner = hypotheses.winner();
  const Hypothesis& best = hypotheses.ranking().front();
  if (rounds == 0)
    return winner.is_unbeatable() && hypotheses.is_start(winner) ? "the start is unbeatable" : nullptr;
  if (has_clear_winner(hypotheses)) return "one pose stands out";
  // The first round may have missed a look-alike place, but none can be better than an unbeatable one.
  if (rounds > 1 && winner.is_unbeatable() && hypotheses.lead(winner) > kSureLead)
    return "one pose is unbeatable";
  // Once a second round has found nothing that holds the clouds in place, more will not either.
  const bool slides = best.fits() && best.log_odds > kSureLead && !best.is_constrained();
  return rounds > 1 && slides && best.features.overlap > kMostOfACloud ? "most of the smaller cloud slides"
                                                                       : nullptr;
}

}  // namespace pcl::concave
