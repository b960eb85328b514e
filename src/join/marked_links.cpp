#include "join/marked_links.h"

#include "join/ties.h"
#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

/// For each two groups that share named points, the two of their scans that share the most. The groups that
/// share the most come first.
std::vector<ScanPair> pairs_sharing_points(const Assembly& assembly, const NamedPoints& points) {
  std::vector<std::set<std::size_t>> marked_in(points.names.size());
  for (std::size_t scan = 0; scan < points.grid; ++scan) {
    for (const std::size_t at : points.made_in[scan]) marked_in[points.observations[at].point].insert(scan);
  }
  std::map<ScanPair, double> shared;
  for (const std::set<std::size_t>& scans : marked_in) {
    for (auto first = scans.begin(); first != scans.end(); ++first) {
      for (auto second = std::next(first); second != scans.end(); ++second) ++shared[{*first, *second}];
    }
  }
  std::vector<ScanPair> all, chosen;
  std::vector<double> counts;
  for (const auto& [pair, count] : shared) all.push_back(pair), counts.push_back(count);
  std::set<ScanPair> groups;
  for (const int index : best_first(counts)) {
    const std::size_t first = assembly.group_of(all[index].first),
                      second = assembly.group_of(all[index].second);
    if (first != second && groups.insert(std::minmax(first, second)).second) chosen.push_back(all[index]);
  }
  return chosen;
}

/// What the points that two groups share say of the pose between a scan of each.
struct MarkedSeam {
  MarkedSeam(const ScanPair& scans, const Assembly& assembly, const NamedPoints& points) : pair(scans) {
    shared = NamedPoints::shared_by(points.places_in(pair.first, assembly),
                                    points.places_in(pair.second, assembly));
    const Pose to_source = inverted(assembly.poses[pair.first]),
               to_target = inverted(assembly.poses[pair.second]);
    for (Point& place : shared.sources) place = to_source * place;
    for (Point& place : shared.targets) place = to_target * place;
    leeway = points.leeway_in(pair.first, assembly);
    // Either group may have drifted.
    if (!assembly.scans.motion.has_scale())
      leeway.most = std::max(leeway.most, points.leeway_in(pair.second, assembly).most);
    leeway.usual *= scale_of(to_source), leeway.most *= scale_of(to_source);
    failure = try_fit(shared, assembly.scans.motion, leeway, assembly.scans[pair.first].radius(), fit);
  }

  /// The median distance that a pose leaves between the marks, in the source's units.
  double gap_under(const Pose& pose) const {
    std::vector<double> gaps;
    for (std::size_t at = 0; at < fit.agreeing.points.size(); ++at)
      gaps.push_back((pose * fit.agreeing.sources[at] - fit.agreeing.targets[at]).norm());
    return median(gaps) / scale_of(pose);
  }

  bool agrees_with(const Pose& pose) const {
    // A fit to three points takes up two thirds of their errors, and by chance often more.
    constexpr double kWider = 6;
    return gap_under(pose) < std::min(leeway.most, kWider * std::max(gap_under(fit.pose), leeway.usual));
  }

  ScanPair pair;
  PointPairs shared;
  Leeway leeway{};
  PointFit fit;
  std::string failure;
};

std::vector<MarkedSeam> merge_by_marks(Assembly& assembly, const NamedPoints& points) {
  std::vector<MarkedSeam> seams;
  for (std::size_t before = SIZE_MAX; std::exchange(before, seams.size()) != seams.size();) {
    for (const ScanPair& pair : pairs_sharing_points(assembly, points)) {
      if (assembly.are_joined(pair.first, pair.second)) continue;
      MarkedSeam seam(pair, assembly, points);
      if (!seam.failure.empty()) continue;
      // This tie holds them only until the adjustment, which has the marks themselves.
      const Sketch& target = assembly.scans[pair.second];
      assembly.bind({pair.first, pair.second, seam.fit.pose, even_information(target.radius(), target.voxel)},
                    Voucher::Marks);
      seams.push_back(std::move(seam));
    }
  }
  return seams;
}

void refine_seams(const std::vector<MarkedSeam>& seams, Assembly& assembly, PairRunner& runner) {
  std::vector<PairTask> tasks;
  std::vector<const MarkedSeam*> searched;
  for (const MarkedSeam& seam : seams) {
    const auto [source, target] = seam.pair;
    if (!assembly.scans.may_link(source, target)) continue;
    tasks.push_back({source, target, PairTask::Kind::ShortSearch, as_transform(seam.fit.pose)});
    searched.push_back(&seam);
  }
  const std::vector<PairOutcome> outcomes = runner.run(tasks);
  for (std::size_t at = 0; at < tasks.size(); ++at) {
    const MarkedSeam& seam = *searched[at];
    const auto* end = outcomes[at].found.begin() + outcomes[at].count;
    const auto* found = std::find_if(outcomes[at].found.begin(), end, [&](const PairOutcome::Found& each) {
      return seam.agrees_with(as_pose(each.pose));
    });
    if (found == end) continue;
    assembly.ties.set(tie_at(assembly.scans, seam.pair, as_pose(found->pose)));
    assembly.vouchers[seam.pair] = Voucher::MarksAndSurfaces;
  }
}

}  // namespace

void link_by_marks(Assembly& assembly, const NamedPoints& points, PairRunner& runner) {
  const std::vector<MarkedSeam> seams = merge_by_marks(assembly, points);
  refine_seams(seams, assembly, runner);
  std::set<std::size_t> grown;
  for (const MarkedSeam& seam : seams) grown.insert(assembly.group_of(seam.pair.first));
  for (const std::size_t group : grown) {
    assembly.relax(group);
    assembly.tie_touching(assembly.fellows(group), assembly.fellows(group));
    assembly.relax(group);
  }
}

std::vector<std::string> failures_of_marks(const Assembly& assembly, const NamedPoints& points) {
  std::vector<std::string> failures;
  for (const ScanPair& pair : pairs_sharing_points(assembly, points)) {
    const MarkedSeam seam(pair, assembly, points);
    if (seam.failure.empty()) continue;
    const auto [first, second] =
        std::minmax({assembly.scans.store.position(pair.first), assembly.scans.store.position(pair.second)});
    failures.push_back("the marks that the groups of scans " + std::to_string(first) + " and " +
                       std::to_string(second) + " share (" + points.list_of(seam.shared.points) + ") " +
                       seam.failure);
  }
  return failures;
}

}  // namespace pcl::concave
