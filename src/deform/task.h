#pragma once

#include <algorithm>
#include <optional>

#include "assignment/batch_solver.h"
#include "decide/thresholds.h"
#include "deform/basis.h"
#include "model/motion.h"
#include "support/distinct_poses.h"

namespace pcl::concave {

/// Two fits that put the source so far apart, in its radii, are different answers.
inline constexpr double kOtherWarp = 0.3;

/// Two clouds of which one is to be bent onto the other. Both are centred, the source has a radius of 1, and
/// the scale between them is about 1.
struct WarpTask {
  bool keeps_guess(const Pose& pose) const {
    return is_guessed && Spread(source).displacement(pose, starts[0]) < kOtherWarp;
  }

  Points source, target;
  Motion motion;
  /// Poses from the search and from the caller, which are always followed up.
  std::vector<Pose> starts;
  /// If not, only those are.
  bool tries_any_pose;
  /// Whether the first is the caller's.
  bool is_guessed;
  std::uint64_t seed;
  const Control& control;
  BatchSolver& solver;
  /// The rigid search's pose, if it has no doubt of it.
  std::optional<Pose> sure_pose = std::nullopt;
};

/// One way to bend it.
struct WarpFound {
  Warp warp;
  /// Where it puts some of the source's points, which are the same for all of one search.
  Vectors places = {};
  /// What ranks it. When a search ends, that is its log odds against the clouds being unrelated.
  double evidence = -HUGE_VAL;
  /// The share of the smaller cloud that has a partner, and the RMS distance there.
  double overlap = 0, rmse = 0;
  /// Among the task's, or beyond them.
  std::size_t start = 0;
  /// Among the task's points.
  std::vector<Match> pairs = {};
};

/// The mean distance between where two put the source.
inline double distance_between(const WarpFound& first, const WarpFound& second) {
  return (first.places - second.places).rowwise().norm().mean();
}

/// In log odds. Twins of a symmetric shape differ by a share of their evidence, since no fit has quite
/// converged.
inline double lead_of(const WarpFound& winner, const WarpFound& other) {
  constexpr double kExactUpTo = 50;
  return (winner.evidence - other.evidence) / std::max(1.0, winner.evidence / kExactUpTo);
}

/// Keeps at most `count` that lie so far apart, the likeliest first. If the first start `is_spared`, it stays
/// besides.
template <class Found>
void keep_likeliest(std::vector<Found>& all, std::size_t count, double apart, bool is_spared = false) {
  std::vector<double> scores(all.size());
  std::transform(all.begin(), all.end(), scores.begin(), [](const Found& found) { return found.evidence; });
  std::vector<Found> kept;
  for (const int index : best_first(scores)) {
    const auto is_near = [&](const Found& other) { return distance_between(all[index], other) < apart; };
    if ((is_spared && all[index].start == 0) ||
        (kept.size() < count && std::none_of(kept.begin(), kept.end(), is_near)))
      kept.push_back(std::move(all[index]));
  }
  all = std::move(kept);
}

/// Puts first the best fit that stays near the caller's guess, if that is not clearly worse than the winner.
template <class Found>
void favour_guess(std::vector<Found>& ranking, const WarpTask& task) {
  const auto is_guess = [&](const Found& found) {
    return task.keeps_guess(found.warp.pose) && lead_of(ranking[0], found) < kSureLead;
  };
  const auto found = std::find_if(ranking.begin(), ranking.end(), is_guess);
  if (found != ranking.end()) std::rotate(ranking.begin(), found, found + 1);
}

/// What a search ends with.
struct WarpsFound {
  Basis basis;
  /// The likeliest first. There is at least one.
  std::vector<WarpFound> ranking;
};

}  // namespace pcl::concave
