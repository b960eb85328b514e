#include "join/loops.h"

#include <algorithm>

#include "decide/thresholds.h"
#include "join/ties.h"

namespace pcl::concave {
namespace {

/// Drift over so few ties is within the reach of a refinement.
constexpr int kShortChain = 3;

/// What the pose graph minimises, in tolerances.
double strain_in(const Assembly& assembly, std::size_t group) {
  double sum = 0;
  for (const Constraint& tie : assembly.ties_of(group))
    sum += std::log1p(tie.squared_error(assembly.between(tie.source, tie.target)) / tie.tolerance);
  return sum;
}

}  // namespace

std::vector<ScanPair> open_loops(const Assembly& assembly) {
  std::vector<ScanPair> pairs;
  for (std::size_t scan = 0; scan < assembly.scans.size(); ++scan) {
    if (assembly.ties.tied_to(scan).empty()) continue;
    const Chains chains(scan, assembly.ties, assembly.poses);
    const Pose& own = assembly.poses[scan];
    std::optional<std::size_t> nearest;
    double least = 1;
    for (const std::size_t other : assembly.fellows(scan)) {
      if (chains.ties[other] <= kShortChain || !assembly.scans.may_link(scan, other)) continue;
      const double reach = assembly.scans[scan].radius() + assembly.scans[other].radius();
      const double distance =
          (assembly.poses[other].translation() - own.translation()).norm() / scale_of(own);
      // Scans that merely follow each other along a chain are no loop.
      if (distance < least * reach && distance < chains.lengths[other] / 2)
        nearest = other, least = distance / reach;
    }
    if (nearest) pairs.emplace_back(std::minmax(scan, *nearest));
  }
  return pairs;
}

bool close_loop(const Proposal& proposal, Assembly& assembly) {
  const ScanPair pair(proposal.source, proposal.target);
  const Sketch &source = assembly.scans[pair.first], &target = assembly.scans[pair.second];
  const Hypothesis& found = proposal.hypothesis;
  const auto gap = [&] {
    return source.spread.displacement(assembly.between(pair.first, pair.second), found.pose);
  };
  const Chains chains(pair.second, assembly.ties, assembly.poses, pair.first);
  // The farther a pose lies from where the model has it, the less the model speaks for it.
  const double radius = scale_of(found.pose) * source.radius();
  const double allowed = kSameAnswer * radius + (found.is_strong() ? kDrift * chains.lengths[pair.first] : 0);
  if (chains.ties[pair.first] <= kShortChain || gap() > allowed) return false;

  const std::size_t group = assembly.group_of(pair.first);
  const std::vector<Pose> before = assembly.poses;
  const double strain = strain_in(assembly, group);
  const Constraint tie = tie_at(assembly.scans, pair, found.pose);
  // It starts as an outlier, so at first it must not be weighed as one.
  assembly.ties.set({tie.source, tie.target, tie.pose, tie.information, HUGE_VAL});
  assembly.relax(group);
  assembly.ties.set(tie);
  if (gap() > target.voxel || strain_in(assembly, group) > strain + 1) {
    assembly.ties.erase(pair);
    assembly.poses = before;
    return false;
  }
  assembly.loops.push_back(pair);
  return true;
}

}  // namespace pcl::concave
