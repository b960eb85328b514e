#include "join/linker.h"

#include <algorithm>
#include <set>

#include "decide/thresholds.h"
#include "join/hints.h"
#include "join/loops.h"
#include "join/partners.h"
#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

using Kind = PairTask::Kind;

/// A round searches so many more pairs for each group. A merge that is less than certain waits for later
/// rounds, which may bring a rival or the scan that settles it.
struct LinkingRound {
  std::size_t pairs;
  double least_lead;
};
constexpr LinkingRound kLinkingRounds[] = {{0, 12}, {4, 7},   {8, 5},   {16, 4}, {32, 4},
                                           {64, 4}, {128, 4}, {256, 4}, {512, 4}};
/// For each scan of the set, a round has at most so many searches, however many groups there are.
constexpr std::size_t kMostSearchesPerRound = 4;
/// In one round, and in all of a scan's ranking.
constexpr std::size_t kMostPairsPerScan = 32, kMostPartners = 1000;
/// For each group that is left after the rounds.
constexpr std::size_t kFullSearches = 4;
constexpr int kMostPasses = 3;
/// Scans of one scene that differ more in size are in different units, and slow to search.
constexpr double kWidestSizes = 30;

}  // namespace

Linker::Linker(Assembly& assembly, PairRunner& runner, const JoinOptions& options, const Control& control)
    : scans_(assembly.scans),
      assembly_(assembly),
      runner_(runner),
      options_(options),
      control_(control),
      partners_(rank_partners(scans_, kMostPartners, control)),
      successive_(successive_pairs(scans_, partners_, options)),
      evidence_(assembly, options.calibration),
      merger_(assembly, evidence_, control) {}

void Linker::run() {
  search_guesses();
  search(successive_, Kind::ShortSearch);
  for (const LinkingRound& round : kLinkingRounds) {
    search_similar(round.pairs);
    // The searches that were done still count, but with the caution of an early round.
    if (control_.interrupted()) return merge(kLinkingRounds[1].least_lead);
    merge(round.least_lead);
  }
  evidence_.end_rounds();
  // Each merge changes what the rest can be tried against.
  for (int pass = 0; pass < kMostPasses && !control_.interrupted(); ++pass) {
    const std::size_t groups = assembly_.groups().size();
    search_promising_fully();
    if (control_.interrupted()) return;
    merge(evidence_.least_lead());
    if (assembly_.groups().size() == groups) break;
  }
  // The last word is a review's, so that no seam goes without one.
  for (int pass = 1; merger_.review() && pass < kMostPasses; ++pass) merge(evidence_.least_lead());
}

void Linker::merge(double least_lead) {
  const std::size_t groups = assembly_.groups().size();
  for (const double lead : {15, 12, 9, 7, 5}) {
    if (lead > least_lead) merger_.merge_while_sure(lead, 0);
  }
  // The long shots wait for the end.
  merger_.merge_while_sure(least_lead, least_lead > kLeadToJoin ? kSureLead : kMostGainInContext);
  if (assembly_.groups().size() < groups) close_loops();
}

std::vector<ScanPair> Linker::similar_pairs(std::size_t group, std::size_t count, Kind kind) const {
  std::vector<ScanPair> pairs;
  for (std::size_t rank = 0; rank < partners_[group].size() && pairs.size() < count; ++rank) {
    for (const std::size_t scan : assembly_.fellows(group)) {
      if (rank >= partners_[scan].size()) continue;
      const std::size_t other = partners_[scan][rank];
      if (pairs.size() < count && !assembly_.are_joined(scan, other) &&
          is_new(std::minmax(scan, other), kind))
        pairs.emplace_back(scan, other);
    }
  }
  return pairs;
}

void Linker::search_similar(std::size_t pairs_per_group) {
  std::vector<ScanPair> pairs;
  const std::vector<std::size_t> groups = loose_groups();
  for (const std::size_t group : groups) {
    const std::size_t count =
        std::min({pairs_per_group, kMostSearchesPerRound * scans_.size() / groups.size(),
                  kMostPairsPerScan * assembly_.fellows(group).size()});
    for (const ScanPair& pair : similar_pairs(group, count, Kind::ShortSearch)) pairs.push_back(pair);
  }
  search(pairs, Kind::ShortSearch);
}

void Linker::search_promising_fully() {
  std::vector<ScanPair> pairs;
  for (const std::size_t group : loose_groups()) {
    std::set<ScanPair> own;
    for (const auto& [scan, other] : similar_pairs(group, kFullSearches / 2, Kind::FullSearch))
      own.insert(std::minmax(scan, other));
    const std::vector<Proposal> proposals = evidence_.proposals_from(assembly_.fellows(group));
    for (const int index : best_first(proposals)) {
      const ScanPair pair = std::minmax(proposals[index].source, proposals[index].target);
      if (own.size() < kFullSearches && !assembly_.are_joined(pair.first, pair.second) &&
          is_new(pair, Kind::FullSearch))
        own.insert(pair);
    }
    pairs.insert(pairs.end(), own.begin(), own.end());
  }
  for (const ScanPair& pair : successive_) {
    if (!assembly_.are_joined(pair.first, pair.second)) pairs.push_back(pair);
  }
  search(pairs, Kind::FullSearch);
}

void Linker::close_loops() {
  search(open_loops(assembly_), Kind::ShortSearch);
  std::vector<Proposal> closing;
  for (const Proposal& proposal : evidence_.proposals()) {
    const ScanPair pair(proposal.source, proposal.target);
    if (assembly_.are_joined(pair.first, pair.second) && proposal.probability > kLeastProbability &&
        proposal.hypothesis.is_likely() && proposal.hypothesis.is_constrained() &&
        tried_as_loops_.insert(pair).second)
      closing.push_back(proposal);
  }
  std::set<std::size_t> bent;
  for (const int index : best_first(closing)) {
    if (!control_.interrupted() && close_loop(closing[index], assembly_))
      bent.insert(assembly_.group_of(closing[index].source));
  }
  for (const std::size_t group : bent) {
    assembly_.tie_touching(assembly_.fellows(group), assembly_.fellows(group));
    assembly_.relax(group);
  }
}

std::vector<std::size_t> Linker::loose_groups() const {
  std::vector<std::size_t> groups = assembly_.groups();
  if (!groups.empty()) groups.erase(groups.begin());
  return groups;
}

bool Linker::is_new(const ScanPair& pair, Kind kind) const {
  const double sizes = scans_[pair.first].radius() / scans_[pair.second].radius();
  const auto done = searches_.find(pair);
  return scans_.may_link(pair.first, pair.second) && std::max(sizes, 1 / sizes) < kWidestSizes &&
         (done == searches_.end() || done->second.task.kind < kind);
}

void Linker::search_guesses() {
  const std::vector<PairTask> tasks = enter(guessed_pairs(scans_, options_, control_));
  const std::vector<PairOutcome> outcomes = runner_.run(tasks);
  trust_ = trust_in(tasks, outcomes, scans_, options_);
  record(tasks, outcomes);
}

void Linker::search(const std::vector<ScanPair>& pairs, Kind kind) {
  std::vector<PairTask> tasks;
  for (const auto& [one, other] : pairs) tasks.push_back({std::min(one, other), std::max(one, other), kind});
  tasks = enter(tasks);
  record(tasks, runner_.run(tasks));
}

std::vector<PairTask> Linker::enter(const std::vector<PairTask>& wanted) {
  std::vector<PairTask> tasks;
  for (const PairTask& task : wanted) {
    if (!is_new({task.source, task.target}, task.kind)) continue;
    // A pair that is searched again keeps its guess.
    PairTask& entered =
        searches_.try_emplace({task.source, task.target}, Search{task, {}}).first->second.task;
    entered.kind = task.kind;
    tasks.push_back(entered);
  }
  return tasks;
}

void Linker::record(const std::vector<PairTask>& tasks, const std::vector<PairOutcome>& outcomes) {
  for (std::size_t at = 0; at < tasks.size(); ++at) {
    const ScanPair pair(tasks[at].source, tasks[at].target);
    if (control_.interrupted() && outcomes[at].count == 0) {
      searches_.erase(pair);
      continue;
    }
    PairOutcome& outcome = searches_.at(pair).outcome = outcomes[at];
    for (PairOutcome::Found& found : outcome.found) found.credit *= trust_;
    const auto [early, late] =
        std::minmax({scans_.store.position(pair.first), scans_.store.position(pair.second)});
    evidence_.add(pair, outcome, options_.ordered && late == early + 1 ? kSureLead : 0);
  }
}

}  // namespace pcl::concave
