#include "join/merging.h"

#include <algorithm>
#include <set>

#include "decide/thresholds.h"
#include "support/distinct_poses.h"

namespace pcl::concave {

Ruling Merger::ruling_on(std::size_t source, std::size_t target, double least_lead) {
  const ScanList &from = assembly_.fellows(source), &onto = assembly_.fellows(target);
  const std::vector<Proposal> proposals = evidence_.proposals_between(from, onto);
  auto& [answers, targets] =
      weighed_[{from.front(), from.size(), proposals.front().target, proposals.size()}];
  // A large group grows all the time, and mostly elsewhere. So a refusal stands until it has grown by a
  // tenth.
  if (10 * onto.size() < 11 * targets) {
    Ruling ruling = evidence_.rule(answers);
    if (targets == onto.size() || ruling.lead < least_lead) return ruling;
  }
  answers = evidence_.weigh(proposals, from, onto, control_), targets = onto.size();
  return evidence_.rule(answers);
}

ScanList Merger::merge_once_through(double least_lead, double hope) {
  evidence_.measure_usual_change();
  std::vector<const Proposal*> open;
  std::vector<double> scores;
  for (const Proposal& proposal : evidence_.proposals()) {
    if (assembly_.are_joined(proposal.source, proposal.target) ||
        score_of(proposal) + hope < least_lead + evidence_.chance_against(proposal))
      continue;
    open.push_back(&proposal);
    scores.push_back(score_of(proposal));
  }
  std::set<ScanPair> heard;
  ScanList merged;
  for (const int index : best_first(scores)) {
    std::size_t source = open[index]->source, target = open[index]->target;
    if (assembly_.are_joined(source, target) ||
        !heard.insert(std::minmax(assembly_.group_of(source), assembly_.group_of(target))).second)
      continue;
    if (assembly_.is_in_smaller_group(target, source)) std::swap(source, target);
    const auto [best, lead, is_another_place] = ruling_on(source, target, least_lead);
    if (lead < least_lead) continue;
    assembly_.merge(best.source, best.target, best.hypothesis.pose);
    merged.push_back(source);
  }
  return merged;
}

void Merger::merge_while_sure(double least_lead, double hope) {
  ScanList merged;
  for (ScanList more; !(more = merge_once_through(least_lead, hope)).empty();)
    merged.insert(merged.end(), more.begin(), more.end());
  std::set<std::size_t> grown;
  for (const std::size_t scan : merged) grown.insert(assembly_.group_of(scan));
  for (const std::size_t group : grown) assembly_.relax(group);
}

bool Merger::review() {
  // So many pairs do not all fit by chance. Judging every seam of a large model would take the square of its
  // size.
  constexpr std::size_t kTiesBeyondDoubt = 50;
  const auto lead_of = [&](const ScanPair& seam) {
    if (assembly_.vouchers.count(seam) > 0) return HUGE_VAL;
    const auto [first, second] = assembly_.sides_of(seam);
    const bool is_first_smaller = first.size() <= second.size();
    const ScanList &smaller = is_first_smaller ? first : second, &larger = is_first_smaller ? second : first;
    if (assembly_.ties_between(smaller, larger) >= kTiesBeyondDoubt) return HUGE_VAL;
    return is_first_smaller ? evidence_.lead_of_seam(seam.first, seam.second, smaller, larger)
                            : evidence_.lead_of_seam(seam.second, seam.first, smaller, larger);
  };
  const std::vector<ScanPair> seams = assembly_.seams;
  std::vector<double> doubts(seams.size(), -HUGE_VAL);
  const std::vector<std::size_t> order = order_for_cache(seams, assembly_.scans.size(), ScanSet::kMostOpen);
  control_.for_each(seams.size(), [&](std::size_t at) {
    if (!control_.interrupted()) doubts[order[at]] = -lead_of(seams[order[at]]);
  });
  bool any = false;
  // One wrong seam casts doubt on others, so each is tried again once the worse ones are gone.
  for (const int index : best_first(doubts)) {
    if (doubts[index] <= 0) break;
    if (any && lead_of(seams[index]) >= 0) continue;
    assembly_.split(seams[index]);
    any = true;
  }
  if (any) weighed_.clear();
  return any;
}

std::optional<Ruling> Merger::best_attachment(std::size_t group) {
  std::set<std::size_t> others;
  for (const Proposal& proposal : evidence_.proposals_from(assembly_.fellows(group))) {
    if (assembly_.is_in_smaller_group(group, proposal.target))
      others.insert(assembly_.group_of(proposal.target));
  }
  std::optional<Ruling> best;
  for (const std::size_t other : others) {
    if (best && control_.interrupted()) break;
    const Ruling ruling = ruling_on(group, other, HUGE_VAL);
    if (!best || std::pair(ruling.lead, score_of(ruling.best)) > std::pair(best->lead, score_of(best->best)))
      best = ruling;
  }
  return best;
}

}  // namespace pcl::concave
