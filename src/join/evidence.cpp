#include "join/evidence.h"

#include <algorithm>

#include "decide/log_odds.h"
#include "decide/thresholds.h"
#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

/// So many of the ways to put two groups together are weighed.
constexpr std::size_t kMostWeighed = 8;
/// Of each group, only so many scans around a proposal are. Drift would blur what the others say.
constexpr std::size_t kMostHeard = 6;
/// Bounds the time that it takes to sort the proposals between two large groups.
constexpr std::size_t kMostAnswers = 64;

double credit_of_agreement(double searches) {
  return kWeightOfAgreement * std::log((1 + searches) / 2);
}

}  // namespace

void Evidence::add(const ScanPair& pair, const PairOutcome& outcome, double credit) {
  // A pair that is searched again does not vote twice.
  for (const std::size_t index : by_scan_[pair.first]) {
    if (proposals_[index].source == pair.first && proposals_[index].target == pair.second)
      proposals_[index].probability = 0;
  }
  double total = 1;
  for (std::size_t at = 0; at < outcome.count; ++at)
    total += std::exp(outcome.found[at].log_odds + outcome.found[at].credit);
  for (std::size_t at = 0; at < outcome.count; ++at) {
    const PairOutcome::Found& found = outcome.found[at];
    for (const std::size_t scan : {pair.first, pair.second}) by_scan_[scan].push_back(proposals_.size());
    proposals_.push_back({pair.first,
                          pair.second,
                          {as_pose(found.pose), found.features, found.log_odds},
                          credit + found.credit,
                          std::exp(found.log_odds + found.credit) / total});
  }
  for (ChanceLevel* level : {&chance_, &chance_of_scan_[pair.first], &chance_of_scan_[pair.second]})
    level->add(outcome, calibration_);
}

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
  const std::vector<double>& of_ties = assembly_.changes;
  const double upper_quartile =
      of_ties.empty() ? 0 : of_ties[best_few(of_ties, 1 + of_ties.size() / 4).back()];
  const double of_cleanest = cleanest.empty() ? 0 : median(cleanest);
  median_change_ = std::max(of_cleanest, of_ties.empty() ? 0 : median(of_ties));
  // The tail is long, since a scanner's place may be misjudged.
  usual_change_ = 3 * std::max(of_cleanest, upper_quartile);
}

std::vector<Proposal> Evidence::proposals_from(const ScanList& sources) const {
  std::vector<Proposal> found;
  for (const std::size_t scan : sources) {
    for (const std::size_t index : by_scan_[scan]) {
      Proposal& proposal = found.emplace_back(proposals_[index]);
      if (proposal.source == scan) continue;
      std::swap(proposal.source, proposal.target);
      proposal.hypothesis.pose = inverted(proposal.hypothesis.pose);
    }
  }
  return found;
}

std::vector<Proposal> Evidence::proposals_between(const ScanList& sources, const ScanList& targets) const {
  std::vector<Proposal> found = proposals_from(sources);
  const auto leads_elsewhere = [&](const Proposal& proposal) { return !holds(targets, proposal.target); };
  found.erase(std::remove_if(found.begin(), found.end(), leads_elsewhere), found.end());
  return found;
}

double Evidence::separation(const Proposal& first, const Proposal& second, Drift drift) const {
  const Pose of_sources = assembly_.between(second.source, first.source),
             of_targets = assembly_.between(first.target, second.target);
  const Sketch &source = assembly_.scans[second.source], &target = assembly_.scans[second.target];
  const double gap =
      source.spread.displacement(of_targets * first.hypothesis.pose * of_sources, second.hypothesis.pose);
  const double way = drift == Drift::Straight
                         ? of_sources.translation().norm() + of_targets.translation().norm()
                         : assembly_.chain_length(second.source, first.source) +
                               assembly_.chain_length(second.target, first.target);
  return (gap - kDrift * way) / std::min(scale_of(second.hypothesis.pose) * source.radius(), target.radius());
}

Evidence::Detours Evidence::detours(const ScanList& sources, const ScanList& targets) const {
  constexpr double kNegligible = 0.1;
  Detours by_scan;
  for (const Proposal& out : proposals_from(sources)) {
    if (out.probability < kNegligible || holds(sources, out.target) || holds(targets, out.target)) continue;
    for (Proposal& on : proposals_between({out.target}, targets)) {
      on.source = out.source;
      on.hypothesis.pose = on.hypothesis.pose * out.hypothesis.pose;
      on.probability *= out.probability;
      if (on.probability >= kNegligible) by_scan[out.target].push_back(on);
    }
  }
  return by_scan;
}

double Evidence::votes_for(const Proposal& answer, const Detours& detours) const {
  double votes = 0;
  for (const auto& [scan, ways] : detours) {
    // All ways through one scan hang on its being there, so it votes once.
    double vote = 0;
    for (const Proposal& way : ways) {
      if (way.probability > vote && separation(answer, way, Drift::Straight) < kSameAnswer)
        vote = way.probability;
    }
    votes += vote;
  }
  return votes;
}

std::vector<Proposal> Evidence::distinct_answers(const std::vector<Proposal>& proposals,
                                                 const ScanList& sources, const ScanList& targets) const {
  std::vector<Proposal> answers;
  for (const int index : best_first(proposals)) {
    const auto same = std::find_if(answers.begin(), answers.end(), [&](const Proposal& known) {
      return separation(known, proposals[index], Drift::Straight) < kSameAnswer;
    });
    if (same != answers.end()) {
      same->probability += proposals[index].probability;
    } else if (answers.size() < kMostAnswers) {
      answers.push_back(proposals[index]);
    }
  }
  const auto ways = detours(sources, targets);
  for (Proposal& answer : answers) {
    // In a scene that repeats, wrong poses close their loops too.
    answer.probability += votes_for(answer, ways) * std::exp(-chance_against(answer));
    answer.credit += credit_of_agreement(answer.probability);
  }
  std::vector<Proposal> best;
  for (const int index : best_first(answers)) {
    // One that is far behind will not catch up.
    if (best.empty() || (best.size() < kMostWeighed &&
                         score_of(answers[index]) > score_of(best.front()) - kMostGainInContext))
      best.push_back(answers[index]);
  }
  return best;
}

Proposal Evidence::in_context(Proposal proposal, const ScanList& sources, const ScanList& targets) const {
  const ScanSet& scans = assembly_.scans;
  if (!scans[proposal.source].is_surface && !scans[proposal.target].is_surface) return proposal;
  const auto heard = [&](std::size_t scan, const ScanList& some) {
    return assembly_.around(scan, assembly_.nearest_to(scan, some, kMostHeard));
  };
  Hypothesis& hypothesis = proposal.hypothesis;
  const Bundle bundle(heard(proposal.source, sources), heard(proposal.target, targets), hypothesis.pose,
                      scans.motion, calibration_);
  if (bundle.links.empty()) return proposal;
  const Hypothesis& best = bundle.best();
  // A search saw the pair's textures and all of its points, so its odds stand unless they are those of single
  // points.
  const bool stands = hypothesis.fits() && !criteria_for(hypothesis.features.kind).pointwise &&
                      std::pair(hypothesis.is_constrained(), hypothesis.log_odds) >
                          std::pair(best.fits() && best.is_constrained(), best.log_odds);
  if (!stands) hypothesis = best;
  if (bundle.links.size() > 1 || !stands) hypothesis.pose = bundle.pose;
  const double by_shape =
      hypothesis.log_odds - std::max(0.0, likeness_odds_of(hypothesis.features, calibration_));
  proposal.credit += kWeightOfAllLinks * (bundle.mean_log_odds() - by_shape);
  proposal.change = bundle.change;
  return proposal;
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

std::vector<Proposal> Evidence::weigh(const std::vector<Proposal>& proposals, const ScanList& sources,
                                      const ScanList& targets, const Control& control) const {
  std::vector<Proposal> answers = distinct_answers(proposals, sources, targets);
  control.for_each(answers.size(),
                   [&](std::size_t at) { answers[at] = in_context(answers[at], sources, targets); });
  return answers;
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
