#include "verify/surface_verifier.h"

#include <algorithm>

#include "verify/contact_statistics.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kSamples = 2000;
/// The residual's scale, as a multiple of the clouds' roughness, and its floor in voxels for noise-free
/// clouds.
constexpr double kNoiseFactor = 1.5;
constexpr double kLeastRoughness = 0.06;
/// A seed is still this many voxels off, so a coarse_score cannot ask for more.
constexpr double kGlanceNoise = 0.5;

/// What a pose's score is made of.
struct Measures {
  /// The share of the smaller surface in contact, and the share of that which is outline.
  double share, outline;
  double information;
  /// For each contact: diverging samples, and twice those in space that was seen through.
  double contradiction;
};

/// The log odds of a pose, as a logistic model. The weights were fitted by maximum likelihood to the right
/// and wrong poses found for real pairs; docs/method.md says which.
struct Weights {
  double bias, share, outline, hold, contradiction;

  double score(const Measures& of) const {
    // A pose held this weakly has half the hold of a firm one.
    constexpr double kHalfHold = 0.007;
    constexpr double kContradictionPower = 8.8;
    const double information = std::max(of.information, InformationMatrix::kLeastInformation);
    return bias + share * std::log(of.share * (1 + outline * of.outline)) +
           hold * std::log(information / (information + kHalfHold)) -
           kContradictionPower * std::log1p(contradiction * of.contradiction);
  }
};
constexpr Weights kSurfaceWeights = {12.8, 4.5, 17, 3.8, 5.5};
/// Corners of any two rooms match in 2D, and one moved box contradicts much of a scan, so overlap counts for
/// more.
constexpr Weights kCurveWeights = {13.5, 8, 4, 2.5, 1.2};

/// More outline than this coincides only if it is the scanner's own pattern, such as a lidar's rings. A
/// closed model has none to offer, and is not held to that.
constexpr double kMostOutline = 0.1;

/// Chance seldom brings a wrong pose this near a guess.
constexpr double kGuessCredit = 9;
/// With that credit, this reaches the score of a perfect fit.
constexpr double kUnbeatableGuess = 13;
/// Of the samples in contact, a distorted scan of a part has a quarter in agreement, and points in a volume a
/// tenth.
constexpr double kLeastTightness = 0.18;
/// Few wrong poses between similar rooms reach this score.
constexpr double kDecisiveScore = 7;
/// Mirror images have more diverging samples than this for each contact, and ordinary pairs fewer.
constexpr double kCleanParting = 0.06;
/// Where a guess lays only floor on floor, the contradiction is above this.
constexpr double kMostContradiction = 0.36;

}  // namespace

SurfaceVerifier::SurfaceVerifier(const SurfacePair& surfaces) : surfaces_(surfaces) {
  const std::size_t sources = surfaces.source.surfels.size(), targets = surfaces.target.surfels.size();
  source_samples_ = SurfelSample(surfaces.source.sample(kSamples * sources / std::min(sources, targets)));
  target_samples_ = SurfelSample(surfaces.target.sample(kSamples * targets / std::min(sources, targets)));
  if (surfaces.problem.shape_dimension == 2 && surfaces.sizes.sparse) curve_points_.emplace(surfaces);
}

double SurfaceVerifier::coarse_score(const Pose& pose) const {
  const ContactStatistics found(surfaces_.coarse_sample, surfaces_.target, {}, pose,
                                kGlanceNoise * surfaces_.target.voxel);
  const double agreement = found.agreement.weight();
  // The scale makes up for the missing count from the target's side, which penalises shrinking.
  return surfaces_.problem.motion.scale_of(pose) *
         std::sqrt(found.agreement.variety(surfaces_.problem.shape_dimension)) * agreement *
         std::pow(agreement / (agreement + found.diverging + 1), 2);
}

std::vector<Twist> SurfaceVerifier::motions(const Pose& pose) const {
  const ContactStatistics found(source_samples_, surfaces_.target, {}, pose, noise_under(pose));
  return found.agreement.motions(surfaces_.problem.motion, surfaces_.problem.shape_dimension);
}

double SurfaceVerifier::noise_under(const Pose& pose) const {
  const double source_noise = surfaces_.problem.motion.scale_of(pose) * surfaces_.source.noise;
  return std::max(kLeastRoughness * surfaces_.target.voxel,
                  kNoiseFactor * std::hypot(source_noise, surfaces_.target.noise));
}

double SurfaceVerifier::borne_out(double score, const Pose& pose) const {
  if (!curve_points_ || score <= 0) return score;
  // Poses that chance explains keep their order, and a guess can still make one of them likely.
  const double unsure = kSureLead * score / (score + kDecisiveScore);
  return std::clamp(curve_points_->log_odds(pose, score), unsure, score);
}

Hypothesis SurfaceVerifier::assess(const Pose& pose) const {
  const Problem& problem = surfaces_.problem;
  const Surface &source = surfaces_.source, &target = surfaces_.target;
  const double noise = noise_under(pose);
  const ContactStatistics forward(source_samples_, target, surfaces_.target_views, pose, noise);
  const ContactStatistics backward(target_samples_, source, surfaces_.source_views, inverted(pose),
                                   noise / problem.motion.scale_of(pose));
  // A shrunken source touches little of the target, which the geometric mean punishes.
  const double contacts = 1 + std::sqrt(forward.contacts * backward.contacts);
  const auto per_contact = [&](double ContactStatistics::*count) {
    return (forward.*count + backward.*count) / (2 * contacts);
  };
  // The far side of a closed model lies behind a scan of its near side, which is no fault.
  const double diverging = source.closed == target.closed
                               ? per_contact(&ContactStatistics::diverging)
                               : (source.closed ? backward : forward).diverging / contacts;
  const Measures measures{
      contacts /
          static_cast<double>(std::min(source_samples_.surfels.size(), target_samples_.surfels.size())),
      source.closed || target.closed ? kMostOutline
                                     : std::min(per_contact(&ContactStatistics::outline), kMostOutline),
      forward.agreement.motions(problem.motion, problem.shape_dimension).front().information,
      diverging + 2 * per_contact(&ContactStatistics::seen_through)};

  Hypothesis candidate;
  candidate.pose = pose;
  const double tightness = std::sqrt(forward.agreement.weight() * backward.agreement.weight()) / contacts;
  candidate.score =
      borne_out((problem.shape_dimension == 2 ? kCurveWeights : kSurfaceWeights).score(measures), pose);
  // As many samples as the pose has freedoms can be laid on anything.
  candidate.fits = tightness > kLeastTightness && contacts > problem.motion.degrees_of_freedom();
  candidate.guess_credit = candidate.fits ? kGuessCredit : 0;
  candidate.constrained = measures.information > InformationMatrix::kLeastInformation;
  candidate.decisive = candidate.fits && candidate.constrained && candidate.score > kDecisiveScore;
  candidate.clean = candidate.fits && diverging < kCleanParting;

  candidate.contradicted = measures.contradiction > kMostContradiction;
  candidate.overlap = std::max(forward.contacts / static_cast<double>(source_samples_.surfels.size()),
                               backward.contacts / static_cast<double>(target_samples_.surfels.size()));
  // A scan inside a map has no outline to add to its score, but neither has any other pose much more overlap.
  candidate.unbeatable = candidate.clean && candidate.decisive &&
                         (candidate.score > kUnbeatableGuess || candidate.overlap > 1 - kCleanParting);
  candidate.leaves_over = source.closed != target.closed && candidate.overlap < 1 - kCleanParting;
  candidate.rmse = std::sqrt(forward.squared_heights / std::max(1.0, forward.contacts));
  candidate.inlier_distance = target.voxel;
  return candidate;
}

}  // namespace pcl::concave
