#include "join/evidence.h"

#include <algorithm>

#include "decide/log_odds.h"
#include "decide/thresholds.h"
#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

/// So many of the ways to put two groups together are judged on all their scans.
constexpr std::size_t kMostWeighed = 8;
/// Of a larger group, only so many scans around a proposal are. Drift would blur what the others say.
constexpr std::size_t kMostHeard = 64;
/// Bounds the time that it takes to sort the proposals between two large groups.
constexpr std::size_t kMostAnswers = 64;
/// One scanner's place may be misjudged, so a pair's odds forgive much free space. So many are not all wrong.
constexpr std::size_t kSeveralScans = 4;
/// The votes of a pose that no pair's search ranked well, such as one from a search against the model.
constexpr double kLeastSupport = 0.1;

std::size_t model_of(const Features& features) {
  return criteria_for(features.kind).pointwise ? 1 : 0;
}

}  // namespace

void ChanceLevel::add(const Features& first, double log_odds, double unlikeness) {
  Searches& searches = by_model_[model_of(first)];
  ++searches.count;
  for (std::vector<double>& odds : searches.odds) {
    if (log_odds > 0)
      odds.insert(std::upper_bound(odds.begin(), odds.end(), log_odds, std::greater<>()), log_odds);
    log_odds -= unlikeness;
  }
}

double ChanceLevel::reached_by(double share, const Proposal& proposal) const {
  const Searches& searches = by_model_[model_of(proposal.hypothesis.features)];
  const std::vector<double>& odds = searches.odds[proposal.hypothesis.is_told_by_texture() ? 1 : 0];
  const auto rank = static_cast<std::size_t>(share * static_cast<double>(searches.count));
  return rank < odds.size() ? odds[rank] : 0;
}

void Evidence::add(const ScanPair& pair, const PairOutcome& outcome, double credit) {
  // A pair that is searched again does not vote twice.
  for (const std::size_t index : by_scan_[pair.first]) {
    if (proposals_[index].source == pair.first && proposals_[index].target == pair.second)
      proposals_[index].probability = 0;
  }
  double total = 1;
  for (std::size_t at = 0; at < outcome.count; ++at) total += std::exp(outcome.found[at].log_odds);
  for (std::size_t at = 0; at < outcome.count; ++at) {
    const PairOutcome::Found& found = outcome.found[at];
    add({pair.first,
         pair.second,
         {as_pose(found.pose), found.features, found.log_odds},
         credit + std::min(found.credit, kClearLead),
         std::exp(found.log_odds) / total});
  }
  for (ChanceLevel* level : {&chance_, &chance_of_scan_[pair.first], &chance_of_scan_[pair.second]})
    level->add(outcome.found[0].features, outcome.found[1].log_odds,
               unlikeness_of(outcome.found[1].features, calibration_));
}

void Evidence::add(const Proposal& proposal) {
  for (const std::size_t scan : {proposal.source, proposal.target})
    by_scan_[scan].push_back(proposals_.size());
  proposals_.push_back(proposal);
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
  const auto leads_elsewhere = [&](const Proposal& proposal) {
    return !std::binary_search(targets.begin(), targets.end(), proposal.target);
  };
  found.erase(std::remove_if(found.begin(), found.end(), leads_elsewhere), found.end());
  return found;
}

double Evidence::separation(const Proposal& first, const Proposal& second) const {
  const Pose of_sources = assembly_.between(second.source, first.source),
             of_targets = assembly_.between(first.target, second.target);
  const Sketch &source = assembly_.scans[second.source], &target = assembly_.scans[second.target];
  const double gap =
      source.spread.displacement(of_targets * first.hypothesis.pose * of_sources, second.hypothesis.pose);
  const double drift = kDrift * (of_sources.translation().norm() + of_targets.translation().norm());
  return (gap - drift) / std::min(source.radius(), target.radius());
}

std::vector<Proposal> Evidence::distinct_answers(const std::vector<Proposal>& proposals) const {
  std::vector<Proposal> answers;
  for (const int index : best_first(proposals)) {
    const auto same = std::find_if(answers.begin(), answers.end(), [&](const Proposal& known) {
      return separation(known, proposals[index]) < kSameAnswer;
    });
    if (same != answers.end()) {
      same->probability += proposals[index].probability;
    } else if (answers.size() < kMostAnswers) {
      answers.push_back(proposals[index]);
    }
  }
  // Many searches that agree count for a pose, and that none ranked it well counts against it.
  for (Proposal& answer : answers) answer.credit += std::log(std::max(kLeastSupport, answer.probability));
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
  const PlacedScans source = heard(proposal.source, sources), target = heard(proposal.target, targets);
  const GroupPair groups(source, target, scans.motion);
  const Hypothesis alone = proposal.hypothesis;
  const auto verify = [&](const Pose& pose) {
    Features features = groups.measure(pose);
    // Sketches have no texture, so that of the pair speaks for the groups.
    const Sketch& sketch = scans[proposal.source];
    features.textured = alone.features.textured;
    if (features.textured > 0 && sketch.spread.displacement(pose, alone.pose) < sketch.surface.voxel) {
      features.likeness = alone.features.likeness;
      features.information = std::max(features.information, alone.features.information);
    }
    const bool is_refuted =
        std::min(source.size(), target.size()) >= kSeveralScans && features.seen_through > kMostContradiction;
    return Hypothesis{pose, features, is_refuted ? -kUnbeatable : log_odds_of(features, calibration_)};
  };
  // Shape alone would let a pose that its texture holds slide off.
  const Hypothesis as_found = verify(alone.pose), refined = verify(groups.refine(alone.pose, false));
  proposal.hypothesis =
      refined.log_odds > as_found.log_odds && (refined.is_constrained() || !as_found.is_constrained())
          ? refined
          : as_found;
  return proposal;
}

double Evidence::chance_against(const Proposal& proposal) const {
  // A scan has fewer searches than the set, so less of their tail can be measured.
  return std::max({chance_.reached_by(0.03, proposal),
                   chance_of_scan_[proposal.source].reached_by(0.1, proposal),
                   chance_of_scan_[proposal.target].reached_by(0.1, proposal)});
}

double Evidence::lead_over(const Proposal& chosen, const std::vector<Proposal>& answers) const {
  if (!chosen.hypothesis.fits() || !chosen.hypothesis.is_constrained()) return -HUGE_VAL;
  double others = std::exp(chance_against(chosen));
  for (const Proposal& answer : answers) {
    const double apart = separation(chosen, answer);
    if (apart < kSameAnswer) continue;
    // A near rival is often a version that stopped short, so it need only be as far behind as in a pair.
    const double discount = apart < 2 * kSameAnswer ? kLeadToJoin - kSureLead : 0;
    others += std::exp(score_of(answer) - discount -
                       (chosen.hypothesis.is_told_by_texture()
                            ? unlikeness_of(answer.hypothesis.features, calibration_)
                            : 0));
  }
  return score_of(chosen) - std::log(others);
}

Ruling Evidence::weigh(const std::vector<Proposal>& proposals, const ScanList& sources,
                       const ScanList& targets, const Control& control) const {
  std::vector<Proposal> answers = distinct_answers(proposals);
  control.for_each(answers.size(),
                   [&](std::size_t at) { answers[at] = in_context(answers[at], sources, targets); });
  const Proposal& best = answers[best_first(answers).front()];
  return {best, lead_over(best, answers)};
}

double Evidence::lead_of_seam(std::size_t source, std::size_t target, const ScanList& sources,
                              const ScanList& targets) const {
  const Proposal as_it_lies{source, target, {assembly_.between(source, target), {}}};
  std::vector<Proposal> answers = distinct_answers(proposals_between(sources, targets));
  std::optional<Proposal> chosen;
  for (Proposal& answer : answers) {
    const bool is_seam = !chosen && separation(as_it_lies, answer) < kSameAnswer;
    if (is_seam) answer.hypothesis.pose = assembly_.between(answer.source, answer.target);
    answer = in_context(answer, sources, targets);
    if (is_seam) chosen = answer;
  }
  return lead_over(chosen ? *chosen : in_context(as_it_lies, sources, targets), answers);
}

}  // namespace pcl::concave
