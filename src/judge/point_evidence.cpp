#include "judge/point_evidence.h"

#include <algorithm>
#include <tuple>

namespace pcl::concave {
namespace {

/// Closer agreement than this, in radii, is only the rounding of floats.
constexpr double kLeastNoise = 1e-6;
/// True pairs lie together, so charging in full for the choice of them would refuse noisy shapes.
constexpr double kChoicesCharged = 0.55;
/// The log of the number of places and turns that a pose is chosen from, each to within one radius.
constexpr double kPoseChoices2d = 5;
constexpr double kPoseChoices3d = 9;
/// Odds of four hundred to one, after every choice has been paid for.
constexpr double kDecisiveSignificance = 6;

/// The log of the number of ways to choose `count` of `total`, by Stirling's formula.
double log_choices(double total, double count) {
  if (count <= 0 || count >= total) return 0;
  return count * std::log(total / count) + (total - count) * std::log(total / (total - count));
}

}  // namespace

PointEvidence::PointEvidence(std::vector<Landing> landings, std::size_t tried, const Motion& motion,
                             int shape_dimension)
    : pairs_(std::move(landings)), log_poses_(shape_dimension == 2 ? kPoseChoices2d : kPoseChoices3d) {
  const auto nearer = [](const Landing& a, const Landing& b) {
    return std::tie(a.squared_distance, a.source) < std::tie(b.squared_distance, b.source);
  };
  std::sort(pairs_.begin(), pairs_.end(), nearer);
  thread_local std::vector<bool> taken;
  std::size_t kept = 0;
  for (const Landing& landing : pairs_) {
    if (static_cast<std::size_t>(landing.target) >= taken.size()) taken.resize(landing.target + 1);
    if (taken[landing.target]) continue;
    taken[landing.target] = true;
    pairs_[kept++] = landing;
  }
  pairs_.resize(kept);
  for (const Landing& pair : pairs_) taken[pair.target] = false;

  const double d = shape_dimension;
  const double freedom = motion.degrees_of_freedom() - (shape_dimension < motion.dimension ? 3 : 0);
  double squares = 0;
  double log_room = 0;
  double best = -HUGE_VAL;
  std::size_t best_count = pairs_.size();
  for (std::size_t count = 1; count <= pairs_.size(); ++count) {
    squares += pairs_[count - 1].squared_distance;
    log_room += d * std::log(pairs_[count - 1].spacing);
    const double spare = d * static_cast<double>(count) - freedom;
    if (spare < 1) continue;
    const double variance = std::max(squares / spare, kLeastNoise * kLeastNoise);
    const double log_ratio = log_room - spare / 2 * (std::log(2 * M_PI * variance) + 1);
    if (log_ratio <= best) continue;
    best = log_ratio;
    best_count = count;
  }
  pairs_.resize(best_count);
  log_ratio_ = std::max(0.0, best);
  log_choices_ = log_choices(static_cast<double>(tried), static_cast<double>(best_count));
}

double PointEvidence::mean_squared_distance() const {
  double sum = 0;
  for (const Landing& pair : pairs_) sum += pair.squared_distance;
  return pairs_.empty() ? 0 : sum / static_cast<double>(pairs_.size());
}

Candidate PointEvidence::candidate(const Pose& pose, double smaller_size) const {
  Candidate candidate;
  candidate.pose = pose;
  candidate.score = log_ratio_;
  const auto count = static_cast<double>(pairs_.size());
  candidate.fits = log_ratio_ > kChoicesCharged * log_choices_ + log_poses_;
  candidate.pinned = true;
  candidate.decisive = log_ratio_ > log_choices_ + log_poses_ + kDecisiveSignificance;
  candidate.marginal = !candidate.decisive;
  candidate.overlap = std::min(1.0, count / smaller_size);
  candidate.rmse = std::sqrt(mean_squared_distance());
  candidate.inlier_distance =
      std::max(kLeastNoise, pairs_.empty() ? 0 : std::sqrt(pairs_.back().squared_distance));
  return candidate;
}

}  // namespace pcl::concave
