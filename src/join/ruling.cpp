// How far an answer leads over its rivals and over chance.

#include <algorithm>

#include "decide/log_odds.h"
#include "join/evidence.h"
#include "support/distinct_poses.h"
#include "support/sampling.h"

namespace pcl::concave {

void Evidence::measure_usual_change() {
  // One wrong merge would make room for the next.
  if (rounds_are_over_) return;
  // Until there are ties, each scan's cleanest match stands in for them.
  std::vector<double> cleanest;
  for (const std::vector<std::size_t>& own : by_scan_) {
    double least = HUGE_VAL;
    for (const std::size_t index : own) {
      const Hypothesis& found = proposals_[index].hypothesis;
      if (found.is_decisive())
        least = std::min(least, found.features.facets_seen_through / (found.features.facets + 1));
    }
    if (least < HUGE_VAL) cleanest.push_back(least);
  }
  std::vector<double> of_ties = assembly_.changes;
  const double upper_quartile =
      of_ties.empty() ? 0 : ranked_value(of_ties, of_ties.size() - 1 - of_ties.size() / 4);
  const double of_cleanest = cleanest.empty() ? 0 : median(cleanest);
  median_change_ = std::max(of_cleanest, of_ties.empty() ? 0 : median(of_ties));
  // The tail is long, since a scanner's place may be misjudged.
  usual_change_ = 3 * std::max(of_cleanest, upper_quartile);
}

double Evidence::least_lead() const {
  const std::size_t merges = std::max<std::size_t>(2, by_scan_.size()) - 1;
  return std::min(kLeadToJoin, kLeastOdds + std::log(static_cast<double>(merges)));
}

double Evidence::chance_against(const Proposal& proposal) const {
  // The pairs that were searched are those that look alike. In the end, the others are taken to have no high
  // odds.
  const std::size_t scans = by_scan_.size(),
                    partners = rounds_are_over_ ? std::min(scans - 1, kPartnersOfChance) : 0;
  double chance = chance_.reached_by(0.03, scans * partners / 2, proposal.hypothesis);
  // A scan has fewer searches than the set, so less of their tail can be measured, and it counts for less.
  constexpr double kWeightOfScan = 0.3;
  for (const std::size_t scan : {proposal.source, proposal.target})
    chance += kWeightOfScan * chance_of_scan_[scan].reached_by(0.1, partners, proposal.hypothesis);
  // Along a motorway the sum would be more than a perfect fit has.
  chance = std::min(chance, chance_.highest(proposal.hypothesis) + kSureLead);
  // Where scans lie close together, two places that look alike agree in dozens of searches.
  return chance +
         std::max(0.0, credit_of_agreement(proposal.probability) - credit_of_agreement(kMostAgreeing));
}

double Evidence::excess_of(const Change& change) const {
  // Several scans are seldom all misjudged, so their median strays less.
  return median_change_ + std::sqrt(change.witnesses) * (change.median - median_change_) - usual_change_;
}

bool Evidence::is_same_place(const Proposal& answer) const {
  return answer.change.witnesses > 0 && excess_of(answer.change) <= 0;
}

double Evidence::score_despite_change(const Proposal& answer) const {
  return score_of(answer) - kCostOfChange * std::clamp(excess_of(answer.change), 0.0, 0.5);
}

Ruling Evidence::ruling_for(const Proposal& chosen, const std::vector<Proposal>& answers,
                            double most_change) const {
  const Hypothesis& hypothesis = chosen.hypothesis;
  // However much of two storeys agrees, that must not outvote what differs.
  const bool is_another_place = chosen.change.median > most_change;
  if (is_another_place || !hypothesis.fits() || !hypothesis.is_constrained())
    return {chosen, -HUGE_VAL, is_another_place};
  double others = std::exp(chance_against(chosen));
  for (const Proposal& answer : answers) {
    // A look-alike is no rival to an answer that passed the test which it failed.
    if (excess_of(answer.change) > kMostChange && is_same_place(chosen)) continue;
    // Where a group bends back on itself, a scan fits both of its ends.
    const double apart = separation(chosen, answer, Drift::AlongTies);
    if (apart < kSameAnswer) continue;
    // A near rival is often a version that stopped short.
    const double discount = apart < 2 * kSameAnswer ? kSureLead : 0;
    others += std::exp(
        score_despite_change(answer) - discount -
        (hypothesis.is_told_by_texture() ? unlikeness_of(answer.hypothesis.features, calibration_) : 0));
  }
  return {chosen, score_despite_change(chosen) - std::log(others)};
}

Ruling Evidence::rule(const std::vector<Proposal>& answers) const {
  std::vector<double> scores;
  for (const Proposal& answer : answers) scores.push_back(score_despite_change(answer));
  const std::vector<int> order = best_first(scores);
  const auto standing = std::find_if(
      order.begin(), order.end(), [&](int index) { return excess_of(answers[index].change) <= kMostChange; });
  const bool takes_over = standing != order.end() && is_same_place(answers[*standing]);
  return ruling_for(answers[takes_over ? *standing : order.front()], answers, usual_change_ + kMostChange);
}

double Evidence::lead_of_seam(std::size_t source, std::size_t target, const ScanList& sources,
                              const ScanList& targets) const {
  const Proposal as_it_lies{source, target, {assembly_.between(source, target), {}}};
  std::vector<Proposal> answers = distinct_answers(proposals_between(sources, targets), sources, targets);
  std::optional<Proposal> chosen;
  for (Proposal& answer : answers) {
    const bool is_seam = !chosen && separation(as_it_lies, answer, Drift::Straight) < kSameAnswer;
    if (is_seam) answer.hypothesis.pose = assembly_.between(answer.source, answer.target);
    answer = in_context(answer, sources, targets);
    if (is_seam) chosen = answer;
  }
  // A seam passed the test of change once, and some of the many scans around it are bound to be misjudged.
  return ruling_for(chosen ? *chosen : in_context(as_it_lies, sources, targets), answers,
                    2 * usual_change_ + kMostChange)
      .lead;
}

}  // namespace pcl::concave
