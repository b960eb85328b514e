#include "join/loops.h"

#include <algorithm>
#include <utility>

#include "decide/thresholds.h"
#include "join/ties.h"

namespace pcl::concave {
namespace {

/// Drift over so few ties is within the reach of a refinement.
constexpr int kShortChain = 3;

std::vector<ScanList> tied_scans(const Assembly& assembly) {
  std::vector<ScanList> tied(assembly.scans.size());
  for (const auto& [pair, tie] : assembly.ties) {
    tied[pair.first].push_back(pair.second);
    tied[pair.second].push_back(pair.first);
  }
  return tied;
}

/// The chains with the fewest ties from one scan to each other.
struct Chains {
  Chains(std::size_t start, const std::vector<ScanList>& tied, const std::vector<Pose>& poses)
      : ties(tied.size(), -1), lengths(tied.size()) {
    ties[start] = 0;
    ScanList reached = {start};
    for (std::size_t next = 0; next < reached.size(); ++next) {
      const std::size_t scan = reached[next];
      for (const std::size_t other : tied[scan]) {
        if (ties[other] >= 0) continue;
        ties[other] = ties[scan] + 1;
        lengths[other] = lengths[scan] + (poses[other].translation() - poses[scan].translation()).norm();
        reached.push_back(other);
      }
    }
  }

  /// -1 if there is no chain.
  std::vector<int> ties;
  std::vector<double> lengths;
};

/// What the pose graph minimises, in tolerances.
double strain_in(const Assembly& assembly, std::size_t group) {
  double sum = 0;
  for (const Constraint& tie : assembly.ties_of(group))
    sum += std::log1p(tie.squared_error(assembly.between(tie.source, tie.target)) / tie.tolerance);
  return sum;
}

}  // namespace

std::vector<ScanPair> open_loops(const Assembly& assembly) {
  const std::vector<ScanList> tied = tied_scans(assembly);
  std::vector<ScanPair> pairs;
  for (std::size_t scan = 0; scan < tied.size(); ++scan) {
    if (tied[scan].empty()) continue;
    const Chains chains(scan, tied, assembly.poses);
    std::optional<std::size_t> nearest;
    double least = 1;
    for (const std::size_t other : assembly.fellows(scan)) {
      if (chains.ties[other] <= kShortChain) continue;
      const double reach = assembly.scans[scan].radius() + assembly.scans[other].radius();
      const double distance =
          (assembly.poses[other].translation() - assembly.poses[scan].translation()).norm();
      // Scans that merely follow each other along a chain are no loop.
      if (distance < least * reach && distance < chains.lengths[other] / 2)
        nearest = other, least = distance / reach;
    }
    if (nearest) pairs.emplace_back(std::minmax(scan, *nearest));
  }
  return pairs;
}

void close_loop(const Proposal& proposal, Assembly& assembly) {
  const ScanPair pair(proposal.source, proposal.target);
  const Chains chains(pair.first, tied_scans(assembly), assembly.poses);
  const Sketch& source = assembly.scans[pair.first];
  const auto gap = [&] {
    return source.spread.displacement(assembly.between(pair.first, pair.second), proposal.hypothesis.pose);
  };
  if (chains.ties[pair.second] <= kShortChain ||
      gap() > kSameAnswer * source.radius() + kDrift * chains.lengths[pair.second])
    return;

  const std::size_t group = assembly.group_of(pair.first);
  const std::vector<Pose> before = assembly.poses;
  const double strain = strain_in(assembly, group);
  // It starts as an outlier, so at first it must not be weighed as one.
  Constraint& tie = assembly.ties[pair] = tie_at(assembly.scans, pair, proposal.hypothesis.pose);
  const double tolerance = std::exchange(tie.tolerance, HUGE_VAL);
  assembly.relax(group);
  tie.tolerance = tolerance;
  if (gap() > source.surface.voxel || strain_in(assembly, group) > strain + 1) {
    assembly.ties.erase(pair);
    assembly.poses = before;
    return;
  }
  assembly.loops.push_back(pair);
  std::vector<ScanPair> all;
  for (const std::size_t first : assembly.fellows(group)) {
    for (const std::size_t second : assembly.fellows(group)) {
      if (first < second) all.emplace_back(first, second);
    }
  }
  assembly.tie_touching(all);
  assembly.relax(group);
}

}  // namespace pcl::concave
