#include "join/assembly.h"

#include <algorithm>
#include <set>

#include "join/ties.h"
#include "support/distinct_poses.h"

namespace pcl::concave {

Assembly::Assembly(const ScanSet& all, const Control& control)
    : scans(all),
      poses(all.size(), Pose::Identity()),
      ties(all.size()),
      control_(control),
      groups_(all.size()),
      members_(all.size()) {
  for (std::size_t scan = 0; scan < all.size(); ++scan) regroup({scan});
}

std::vector<std::size_t> Assembly::groups() const {
  std::vector<std::size_t> firsts;
  for (std::size_t scan = 0; scan < groups_.size(); ++scan) {
    if (groups_[scan] == scan && scans.takes_part(scan)) firsts.push_back(scan);
  }
  std::sort(firsts.begin(), firsts.end(),
            [&](std::size_t a, std::size_t b) { return is_in_smaller_group(b, a); });
  return firsts;
}

bool Assembly::is_in_smaller_group(std::size_t scan, std::size_t other) const {
  return std::pair(fellows(scan).size(), group_of(other)) < std::pair(fellows(other).size(), group_of(scan));
}

ScanList Assembly::nearest_to(std::size_t scan, const ScanList& some, std::size_t count) const {
  std::vector<double> nearness;
  for (const std::size_t other : some)
    nearness.push_back(-(poses[other].translation() - poses[scan].translation()).norm());
  ScanList nearest;
  for (const int index : best_few(nearness, count)) nearest.push_back(some[index]);
  std::sort(nearest.begin(), nearest.end());
  return nearest;
}

PlacedScans Assembly::around(std::size_t scan, const ScanList& some) const {
  const Pose from_group = inverted(poses[scan]);
  ScanList members = {scan};
  std::remove_copy(some.begin(), some.end(), std::back_inserter(members), scan);
  PlacedScans placed(members.size());
  control_.for_each(members.size(), [&](std::size_t at) {
    placed[at] = {scans.open(members[at]), at == 0 ? Pose::Identity() : from_group * poses[members[at]],
                  members[at]};
  });
  return placed;
}

std::vector<Constraint> Assembly::ties_of(std::size_t group) const {
  std::vector<Constraint> own;
  for (const std::size_t scan : members_[group]) {
    for (auto tie = ties.all().lower_bound({scan, 0}); tie != ties.all().end() && tie->first.first == scan;
         ++tie)
      own.push_back(tie->second);
  }
  return own;
}

std::size_t Assembly::ties_between(const ScanList& some, const ScanList& others) const {
  const auto is_other = [&](std::size_t scan) { return holds(others, scan); };
  std::size_t count = 0;
  for (const std::size_t scan : some)
    count += std::count_if(ties.tied_to(scan).begin(), ties.tied_to(scan).end(), is_other);
  return count;
}

std::array<ScanList, 2> Assembly::sides_of(const ScanPair& seam) const {
  std::vector<ScanList> sewn_to(scans.size());
  for (const ScanPair& other : seams) {
    if (other == seam) continue;
    sewn_to[other.first].push_back(other.second);
    sewn_to[other.second].push_back(other.first);
  }
  std::array<ScanList, 2> sides = {ScanList{seam.first}, ScanList{seam.second}};
  std::vector<bool> reached(scans.size());
  for (ScanList& side : sides) {
    for (std::size_t next = 0; next < side.size(); ++next) {
      reached[side[next]] = true;
      for (const std::size_t other : sewn_to[side[next]]) {
        if (!reached[other]) side.push_back(other);
      }
    }
    std::sort(side.begin(), side.end());
  }
  return sides;
}

void Assembly::regroup(ScanList members) {
  std::sort(members.begin(), members.end());
  const std::size_t first = members.front();
  const Pose move = inverted(poses[first]);
  for (const std::size_t scan : members) {
    poses[scan] = move * poses[scan];
    groups_[scan] = first;
    members_[scan].clear();
  }
  poses[first].setIdentity();
  members_[first] = std::move(members);
}

void Assembly::unite(std::size_t source, std::size_t target, const Pose& target_from_source) {
  const Pose move = poses[target] * target_from_source * inverted(poses[source]);
  ScanList members = fellows(target);
  for (const std::size_t scan : fellows(source)) {
    poses[scan] = move * poses[scan];
    members.push_back(scan);
  }
  regroup(std::move(members));
}

void Assembly::bind(const Constraint& tie, Voucher voucher) {
  unite(tie.source, tie.target, tie.pose);
  ties.set(tie.source < tie.target ? tie : tie.reversed());
  vouchers[seams.emplace_back(std::minmax(tie.source, tie.target))] = voucher;
}

void Assembly::merge(std::size_t source, std::size_t target, const Pose& target_from_source) {
  const ScanList sources = fellows(source), targets = fellows(target);
  unite(source, target, target_from_source);
  tie_touching(sources, targets);
  // A seam holds them together even if their sketches hardly touch.
  const ScanPair seam = seams.emplace_back(std::minmax(source, target));
  if (!ties.has(seam)) ties.set(tie_at(scans, seam, between(seam.first, seam.second)));
}

void Assembly::split(const ScanPair& seam) {
  const auto [first, second] = sides_of(seam);
  regroup(first);
  regroup(second);
  for (const std::size_t scan : first) {
    for (const std::size_t other : ScanList(ties.tied_to(scan))) {
      if (!are_joined(scan, other)) ties.erase(std::minmax(scan, other));
    }
  }
  relax(group_of(seam.first));
  relax(group_of(seam.second));
  seams.erase(std::find(seams.begin(), seams.end(), seam));
}

void Assembly::tie_touching(const ScanList& some, const ScanList& others) {
  // A lidar's sweep touches dozens, which would add little but time.
  constexpr std::size_t kMostTried = 12;
  std::set<ScanPair> untied;
  for (const std::size_t scan : some) {
    for (const std::size_t other : nearest_to(scan, others, kMostTried)) {
      const ScanPair pair = std::minmax(scan, other);
      if (!ties.has(pair) && scans.may_link(scan, other) &&
          scans[scan].may_meet(scans[other], between(scan, other)))
        untied.insert(pair);
    }
  }
  const std::vector<ScanPair> near(untied.begin(), untied.end());
  std::vector<std::optional<std::pair<Constraint, Comparison>>> found(near.size());
  control_.for_each(near.size(), [&](std::size_t at) {
    if (!control_.interrupted())
      found[at] = tie_near(scans, near[at], between(near[at].first, near[at].second));
  });
  for (std::size_t at = 0; at < near.size(); ++at) {
    if (!found[at]) continue;
    const auto& [tie, comparison] = *found[at];
    ties.set(tie);
    if (comparison.change) changes.push_back(*comparison.change);
  }
}

void Assembly::relax(std::size_t group) {
  PoseGraph(PoseGraph::nodes_of(members_[group], {group}), ties_of(group), scans.motion).solve(poses);
}

}  // namespace pcl::concave
