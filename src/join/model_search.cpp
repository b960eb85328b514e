#include "join/model_search.h"

#include <algorithm>
#include <numeric>

#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

/// More scans would leave the search too coarse, and chance too many places.
constexpr std::size_t kMostSurroundings = 16;

SharedScan merged_surfels(const PlacedScans& scans) {
  Cloud cloud;
  for (const auto& [sketch, pose] : scans) {
    for (const Surfel& surfel : sketch->surface.surfels)
      cloud.points.push_back(pose * surfel.point.cast<double>());
  }
  cloud.origin.resize(cloud.size());
  std::iota(cloud.origin.begin(), cloud.origin.end(), 0);
  return std::make_shared<const Scan>(std::move(cloud));
}

ScanList surroundings_of(std::size_t scan, const Assembly& assembly) {
  return assembly.nearest_to(scan, assembly.fellows(scan), kMostSurroundings);
}

}  // namespace

std::vector<std::pair<std::size_t, std::size_t>> anchors_for(const std::vector<Proposal>& proposals,
                                                             const Assembly& assembly, std::size_t count) {
  std::vector<std::pair<std::size_t, std::size_t>> anchors;
  std::vector<std::array<ScanList, 2>> covered;
  for (const int index : best_first(proposals)) {
    const std::size_t source = proposals[index].source, target = proposals[index].target;
    const auto covers = [&](const std::array<ScanList, 2>& sides) {
      return std::binary_search(sides[0].begin(), sides[0].end(), source) &&
             std::binary_search(sides[1].begin(), sides[1].end(), target);
    };
    if (anchors.size() == count || !assembly.is_in_smaller_group(source, target) ||
        assembly.fellows(target).size() == 1 || std::any_of(covered.begin(), covered.end(), covers))
      continue;
    covered.push_back({surroundings_of(source, assembly), surroundings_of(target, assembly)});
    anchors.emplace_back(source, target);
  }
  return anchors;
}

std::vector<Proposal> search_in_model(std::size_t source, std::size_t target, const Assembly& assembly,
                                      const PairRunner& runner) {
  const ScanList sources = surroundings_of(source, assembly), targets = surroundings_of(target, assembly);
  const PairOutcome outcome = runner.run({source, target, PairTask::Kind::FullSearch},
                                         merged_surfels(assembly.around(source, sources)),
                                         merged_surfels(assembly.around(target, targets)));
  // Each pose becomes a proposal for the two scans that touch most under it.
  std::vector<Proposal> proposals;
  for (std::size_t at = 0; at < outcome.count; ++at) {
    const PairOutcome::Found& found = outcome.found[at];
    std::optional<Proposal> best;
    std::size_t most = 0;
    for (const std::size_t from : sources) {
      for (const std::size_t onto : targets) {
        const Pose pose =
            assembly.between(target, onto) * as_pose(found.pose) * assembly.between(from, source);
        const std::size_t count =
            contacts_between(assembly.scans[from], assembly.scans[onto], pose, 1).size();
        if (count <= most) continue;
        most = count;
        best = {from, onto, {pose, found.features, found.log_odds}};
      }
    }
    if (best) proposals.push_back(*best);
  }
  return proposals;
}

}  // namespace pcl::concave
