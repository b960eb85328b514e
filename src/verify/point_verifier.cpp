#include "verify/point_verifier.h"

#include <algorithm>

namespace pcl::concave {
namespace {

/// True pairs lie together, so charging in full for the choice of them would refuse noisy shapes.
constexpr double kChoicesCharged = 0.55;
/// The log of the number of places and turns that a pose is chosen from, each to within one radius.
constexpr double kPoseChoices2d = 5;
constexpr double kPoseChoices3d = 9;
/// Odds of four hundred to one, after every choice has been paid for.
constexpr double kDecisiveSignificance = 6;
/// Rounded coordinates lie on a lattice, and so a few of any two large clouds can coincide exactly.
constexpr double kLeastPaired = 0.03;

}  // namespace

Hypothesis PointVerifier::assess(const Pose& pose) const {
  const Problem& problem = sets_.problem;
  const Pairing pairing = sets_.pair_exactly(pose);
  const auto count = static_cast<double>(pairing.pairs.size());
  const auto sampled = static_cast<double>(sets_.samples.size());
  const double log_pairings = log_choices(sampled, count);
  const double log_poses = problem.shape_dimension == 2 ? kPoseChoices2d : kPoseChoices3d;
  const double pairable = sampled / static_cast<double>(problem.source.size()) *
                          static_cast<double>(std::min(problem.source.size(), problem.target.size()));

  Hypothesis candidate;
  candidate.pose = pose;
  candidate.score = score_by_ratio(pairing.log_ratio);
  candidate.overlap = std::min(1.0, count / pairable);
  candidate.fits = candidate.overlap > kLeastPaired &&
                   pairing.log_ratio > kChoicesCharged * log_pairings + log_poses + kSureLead;
  candidate.constrained = true;
  candidate.decisive = candidate.clean =
      candidate.fits && pairing.log_ratio > log_pairings + log_poses + kDecisiveSignificance;
  candidate.marginal = !candidate.decisive;
  candidate.guess_credit = candidate.decisive ? 2 * kSureLead : 0;
  candidate.rmse = std::sqrt(pairing.mean_squared_distance());
  candidate.inlier_distance =
      std::max(kFloatRounding, pairing.pairs.empty() ? 0 : std::sqrt(pairing.pairs.back().squared_distance));
  return candidate;
}

}  // namespace pcl::concave
