#include "join/hints.h"

#include <algorithm>
#include <set>

#include "decide/hypothesis.h"
#include "decide/thresholds.h"
#include "join/sketch_pair.h"
#include "support/distinct_poses.h"

namespace pcl::concave {

namespace {

/// Scans in their scanners' frames pile up around the origin. Tiles lie side by side, or far out on a map.
bool lie_in_place(const ScanSet& scans) {
  Points centres;
  std::vector<double> radii;
  bool on_map = true;
  for (std::size_t scan = 0; scan < scans.size(); ++scan) {
    if (!scans.takes_part(scan)) continue;
    centres.push_back(scans.store.centre(scan));
    radii.push_back(scans[scan].radius() * scans.store.unit(scan));
    on_map = on_map && scans.has_map_coordinates(scan);
  }
  return !centres.empty() && (on_map || Spread(centres).radius() > median(radii));
}

/// Whether a pair fits about where it lies. That takes a small part of the time of a search.
bool fits_near(const OpenSketch& source, const OpenSketch& target, const Pose& guess, const Motion& motion) {
  const SketchPair pair(source, target, motion);
  const Pose refined = pair.refine(pair.refine(guess, Refinement::Coarse), Refinement::Full);
  const Hypothesis found{refined, pair.measure(refined).features};
  return found.fits() && found.is_constrained() && !found.is_contradicted() &&
         source.spread.displacement(guess, refined) < kNearGuess * scale_of(guess) * source.radius();
}

std::vector<PairTask> those_that_fit(const std::vector<PairTask>& guesses, const ScanSet& scans,
                                     const Control& control) {
  const auto fitting = [&](const std::vector<PairTask>& tasks) {
    std::vector<std::uint8_t> fits(tasks.size());
    control.for_each(tasks.size(), [&](std::size_t at) {
      const auto& [source, target, kind, guess] = tasks[at];
      fits[at] = !control.interrupted() &&
                 fits_near(*scans.open(source), *scans.open(target), as_pose(*guess), scans.motion);
    });
    std::vector<PairTask> kept;
    for (std::size_t at = 0; at < tasks.size(); ++at) {
      if (fits[at]) kept.push_back(tasks[at]);
    }
    return kept;
  };
  // Scans in random poses are spread out too, which a sample shows.
  if (guesses.size() > kSmallSample && fitting(spaced_sample(guesses, kSmallSample)).empty()) return {};
  return fitting(guesses);
}

}  // namespace

std::vector<PairTask> guessed_pairs(const ScanSet& scans, const JoinOptions& options,
                                    const Control& control) {
  constexpr std::size_t kGuessesPerScan = 6;
  if (options.poses.empty() && !lie_in_place(scans)) return {};
  const auto pose_of = [&](std::size_t scan) {
    return as_pose(options.poses.empty() ? kIdentity : options.poses[scans.store.position(scan)]);
  };
  const auto frame_of = [&](std::size_t scan) {
    return options.pose_groups.empty() ? 0 : options.pose_groups[scans.store.position(scan)];
  };
  const auto between = [&](std::size_t source, std::size_t target) {
    return scans.store.from_user(inverted(pose_of(target)) * pose_of(source), source, target);
  };
  std::vector<PairTask> tasks;
  for (std::size_t scan = 0; scan < scans.size(); ++scan) {
    std::vector<std::size_t> others;
    std::vector<double> nearness;
    for (std::size_t other = 0; other < scans.size() && scans.takes_part(scan); ++other) {
      if (!scans.may_link(scan, other) || !scans.takes_part(other) || frame_of(other) != frame_of(scan))
        continue;
      const Pose guess = between(other, scan);
      if (!scans[other].may_meet(scans[scan], guess)) continue;
      others.push_back(other);
      nearness.push_back(-guess.translation().norm());
    }
    for (const int index : best_few(nearness, kGuessesPerScan)) {
      const auto [source, target] = std::minmax(scan, others[index]);
      tasks.push_back({source, target, PairTask::Kind::ShortSearch, as_transform(between(source, target))});
    }
  }
  return options.poses.empty() ? those_that_fit(tasks, scans, control) : tasks;
}

double trust_in(const std::vector<PairTask>& guesses, const std::vector<PairOutcome>& outcomes,
                const ScanSet& scans, const JoinOptions& options) {
  std::set<std::size_t> confirmed;
  for (std::size_t at = 0; at < guesses.size(); ++at) {
    for (const PairOutcome::Found& found : outcomes[at].found) {
      const Hypothesis alone{Pose::Identity(), found.features, found.log_odds};
      if (found.credit > 0 && alone.is_likely() && alone.is_constrained())
        confirmed.insert({guesses[at].source, guesses[at].target});
    }
  }
  // The caller's word counts for something, even if no pair would be believed without it.
  return std::max(options.poses.empty() ? 0 : 0.5,
                  static_cast<double>(confirmed.size()) / static_cast<double>(scans.size()));
}

std::vector<ScanPair> successive_pairs(const ScanSet& scans,
                                       const std::vector<std::vector<std::size_t>>& partners,
                                       const JoinOptions& options) {
  std::vector<ScanPair> pairs;
  // In a random order, the next scan is as often in the better half of a ranking as in the worse.
  double surplus = 0;
  for (std::size_t position = 1; position < scans.size(); ++position) {
    const std::size_t last = scans.indices[position - 1], next = scans.indices[position];
    if (!scans.takes_part(last) || !scans.takes_part(next)) continue;
    pairs.emplace_back(std::minmax(last, next));
    const std::vector<std::size_t>& ranking = partners[last];
    const auto rank = static_cast<double>(std::find(ranking.begin(), ranking.end(), next) - ranking.begin());
    surplus += 0.5 - (rank + 0.5) / static_cast<double>(ranking.size());
  }
  // One shuffle in a thousand passes.
  constexpr double kDeviations = 3.1;
  if (!options.ordered && surplus < kDeviations * std::sqrt(static_cast<double>(pairs.size()) / 12))
    pairs.clear();
  return pairs;
}

}  // namespace pcl::concave
