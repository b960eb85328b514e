// How the poses of the searches become the answers between two groups. ruling.cpp chooses among them.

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
                      scans, calibration_);
  if (bundle.links.empty()) return proposal;
  const Hypothesis& best = bundle.best();
  // A search saw the pair's textures and all of its points, so its odds stand unless they are those of single
  // points.
  const bool stands = hypothesis.fits() && !criteria_for(hypothesis.features.kind).pointwise &&
                      is_worse_link(best, hypothesis);
  if (!stands) hypothesis = best;
  if (bundle.links.size() > 1 || !stands) hypothesis.pose = bundle.pose;
  const double by_shape =
      hypothesis.log_odds - std::max(0.0, likeness_odds_of(hypothesis.features, calibration_));
  proposal.credit += kWeightOfAllLinks * (bundle.mean_log_odds() - by_shape);
  proposal.change = bundle.change;
  return proposal;
}

std::vector<Proposal> Evidence::weigh(const std::vector<Proposal>& proposals, const ScanList& sources,
                                      const ScanList& targets, const Control& control) const {
  std::vector<Proposal> answers = distinct_answers(proposals, sources, targets);
  control.for_each(answers.size(),
                   [&](std::size_t at) { answers[at] = in_context(answers[at], sources, targets); });
  return answers;
}

}  // namespace pcl::concave
