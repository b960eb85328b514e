#include "search/claim_tracker.h"

#include <algorithm>
#include <array>

#include "decide/thresholds.h"
#include "problem/probe_pair.h"

namespace pcl::concave {
namespace {

struct Pass {
  /// In radii of the probes, beyond the target's own gaps.
  double tolerance;
  double stray_share;
};
constexpr double kMostStrayShare = 1.0 / ProbePair::kPointsPerStray;
/// Shapes that have nothing in common fit within a wider tolerance than the last.
constexpr std::array<Pass, 3> kPasses = {{{0.007, 0.05}, {0.01, kMostStrayShare}, {0.04, kMostStrayShare}}};
/// Winners that replace each other may each ask for one more.
constexpr int kMostPasses = 6;

/// The tolerance, over the least with which the winner fits. It starts at the first, and may fall to the
/// second.
constexpr double kRoomyTolerance = 1.5, kTightTolerance = 1.1;
constexpr double kToleranceStep = 0.9;
/// With more strays than a decisive winner by this share of the points, a pose is too unlikely to be its
/// rival.
constexpr double kRivalStrayShare = 1.0 / 30;

int count_of(double share, std::size_t points) {
  return static_cast<int>(share * static_cast<double>(points) + 1e-9);
}

}  // namespace

ClaimTracker::ClaimTracker(const Estimator& estimator, const ExhaustiveTask& task, HypothesisSet& hypotheses,
                           Random& random)
    : estimator_(estimator),
      task_(task),
      hypotheses_(hypotheses),
      random_(random),
      spread_(task.probes),
      decided_(hypotheses.winner().is_strong()) {}

bool ClaimTracker::start_pass() {
  const bool undecided = !decided_ && passes_ < static_cast<int>(kPasses.size());
  if (passes_ > 0 && (passes_ == kMostPasses || !(outgrown_ || undecided))) return false;
  const std::size_t count = task_.probes.size();
  if (has_likely_winner(hypotheses_) && (outgrown_ || has_match(hypotheses_))) {
    claim_ = {HUGE_VAL, static_cast<int>(count), {}};
    passes_ = std::max(passes_, static_cast<int>(kPasses.size()) - 1);
  } else {
    const Pass& pass = kPasses[std::min<std::size_t>(passes_, kPasses.size() - 1)];
    claim_ = {
        task_.gap + pass.tolerance * spread_.radius(), std::max(1, count_of(pass.stray_share, count)), {}};
  }
  ++passes_;
  refuted_ = outgrown_ = false;
  follow_winner();
  return !is_in_vain();
}

void ClaimTracker::examine(const std::vector<Pose>& suspects, bool unresolved) {
  const Hypothesis earlier = hypotheses_.winner();
  const std::vector<Hypothesis> refined = estimator_.refine_each(suspects);
  hypotheses_.add(refined);
  const Hypothesis winner = hypotheses_.winner();
  const bool new_winner =
      winner.fits() && !(earlier.fits() && hypotheses_.same_answer(earlier.pose, winner.pose));
  if (new_winner) hypotheses_.add(estimator_.perturb({winner.pose}, random_));

  const std::size_t known = claim_.known.size();
  follow_winner();
  if (unresolved && !new_winner && claim_.known.size() <= known && !narrow()) refuted_ = true;
  // A pose that is sure to fit saves splitting its cell to the end.
  std::vector<Pose> poses = suspects;
  for (const Hypothesis& hypothesis : refined) poses.push_back(hypothesis.pose);
  for (const Pose& pose : poses) {
    if (refuted_ || !decided_ || !is_unknown(pose)) continue;
    const std::vector<double> distances = distances_under(pose);
    while (!refuted_ && distances[claim_.strays] <= claim_.tolerance) refuted_ = !narrow();
  }
}

std::vector<double> ClaimTracker::distances_under(const Pose& pose) const {
  std::vector<double> distances;
  for (const Point& probe : task_.probes) {
    std::uint32_t nearest = 0;
    double squared = 0;
    task_.target->nearest(pose * probe, 1, &nearest, &squared);
    distances.push_back(std::sqrt(squared));
  }
  std::sort(distances.rbegin(), distances.rend());
  return distances;
}

bool ClaimTracker::is_unknown(const Pose& pose) const {
  return std::none_of(claim_.known.begin(), claim_.known.end(), [&](const Pose& known) {
    return spread_.displacement(known, pose) <
           Claim::kNear * estimator_.problem.motion.scale_of(known) * spread_.radius();
  });
}

void ClaimTracker::follow_winner() {
  const Hypothesis winner = hypotheses_.winner();
  decided_ = winner.is_strong();
  if (!has_likely_winner(hypotheses_)) return;
  claim_.known = {task_.fitted && hypotheses_.same_answer(*task_.fitted, winner.pose) ? *task_.fitted
                                                                                      : winner.pose};
  for (const Hypothesis& rival : hypotheses_.rivals(kSureLead)) claim_.known.push_back(rival.pose);
  refuted_ = refuted_ || !winner.is_constrained() || claim_.known.size() > HypothesisSet::kMostRanked - 2;

  const std::size_t count = task_.probes.size();
  const std::vector<double> distances = distances_under(claim_.known.front());
  const int spare = 1 + count_of(kRivalStrayShare, count - 1);
  const auto strays_beyond = [&](double tolerance) {
    return static_cast<int>(std::count_if(distances.begin(), distances.end(),
                                          [&](double distance) { return distance > tolerance; }));
  };
  if (task_.is_partial) {
    claim_.tolerance = std::min(claim_.tolerance, task_.gap);
    claim_.strays =
        std::min({claim_.strays, strays_beyond(claim_.tolerance) + spare, static_cast<int>(count) - 2});
    outgrown_ = strays_beyond(claim_.tolerance) > claim_.strays;
    return;
  }
  // Clouds that overlap only in part need a claim with more strays.
  const int most_strays = std::min(count_of(std::max(kMostStrayShare, 1 - winner.features.overlap), count),
                                   static_cast<int>(count) - 2);
  const double needed = std::max(task_.gap, kRoomyTolerance * distances[most_strays]);
  // A point that is only a little farther costs less time as a wider tolerance than as one more stray.
  const double farthest = *std::find_if(distances.begin(), distances.end(), [&](double distance) {
    return distance <= kRoomyTolerance * needed;
  });
  claim_.tolerance = std::min(claim_.tolerance, std::max(needed, kTightTolerance * farthest));
  const int own = strays_beyond(claim_.tolerance);
  claim_.strays =
      std::min(claim_.strays, winner.is_strong() ? std::min(own + spare, most_strays + 1) : most_strays);
  outgrown_ = own > claim_.strays;
}

bool ClaimTracker::narrow() {
  if (claim_.known.empty()) return false;
  const std::vector<double> distances = distances_under(claim_.known.front());
  if (claim_.strays > 0 && kTightTolerance * distances[claim_.strays - 1] <= claim_.tolerance) {
    --claim_.strays;
    return true;
  }
  const double narrower = kToleranceStep * claim_.tolerance;
  if (narrower < std::max(task_.gap / 2, kTightTolerance * distances[claim_.strays])) return false;
  claim_.tolerance = narrower;
  return true;
}

}  // namespace pcl::concave
