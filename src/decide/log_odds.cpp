#include "decide/log_odds.h"

#include <algorithm>
#include <numeric>

#include "decide/thresholds.h"

namespace pcl::concave {
namespace {

/// For evidence whose errors grow with its amount, so that only ratios mean anything. As much as `chance`
/// gives is just enough, and a rival with three quarters as much as the winner is just too close.
double by_ratio(double amount, double chance) {
  return kSureLead + 8 * std::log((1 + amount) / (1 + chance));
}

double appearance_of(const Features& features) {
  // With so many textured surfels, half of their likeness counts.
  constexpr double kHalfSupport = 100;
  return (features.likeness - kChanceLikeness) * features.textured / (features.textured + kHalfSupport);
}

bool has_weights(DataKind kind) {
  return kind <= DataKind::Copy;
}

double by_weights(const Features& features, const Calibration::Table& weights) {
  const Calibration::Table terms = terms_of(features);
  const double sum = std::inner_product(terms.begin(), terms.end(), weights.begin(), 0.0) -
                     (features.kind == DataKind::Copy ? 0 : std::log(features.places));
  if (sum <= 0) return sum;
  // Sparse curves are no likelier than their own points bear out. Those that chance explains keep their
  // order, and a guess can still make one of them likely.
  const double unsure = kLeastOdds * sum / (sum + criteria_for(features.kind).strong);
  return std::clamp(features.log_likelihood_ratio, unsure, sum);
}

}  // namespace

Calibration::Table terms_of(const Features& features) {
  const double information = std::max(features.information, kLeastInformation);
  // A corridor has few facets even in the right pose, so its area counts instead. That sets
  // in gradually as the pose loses its hold. A place in a map or a round part in a bin is no less likely for
  // sliding.
  const double play = features.kind <= DataKind::Curves
                          ? std::clamp(3 - 3 * features.information / kLeastInformation, 0.0, 1.0)
                          : 0;
  const double hold = 1 - play;
  const double share = std::log(features.contact_share),
               contradiction = std::log1p(5.5 * contradiction_of(features));
  // Each log levels off where its feature is too small to measure, so that zero is not infinitely good or
  // bad.
  return {hold, hold * std::log(features.facets + 0.3), share, std::log1p(17 * features.outline),
          hold * std::log(information / (information + kHalfHold)),
          hold * std::log(features.rmse / features.inlier_distance + 0.05), contradiction,
          std::log1p(20 * features.diverging),
          // Textures that differ may only belong to different sensors.
          std::max(0.0, appearance_of(features)), features.is_of_map() ? std::log(features.misfit + 0.02) : 0,
          play, play * share, play * contradiction, std::log1p(features.facets_seen_through),
          features.opposed * features.opposed,
          std::log1p(100 * features.beyond / std::max(1.0, features.places)),
          // Noise breaks a line into many pieces, which are not as many chances to differ.
          hold * std::log(std::max(1.0, features.facets / 3))};
}

const Calibration::Table* weights_for(const Features& features, const Calibration& calibration) {
  return has_weights(features.kind) ? &calibration.table(table_for(features)) : nullptr;
}

Features within_share_of_poses(Features features, double share) {
  // Wrong poses crowd around the right one, since both lay floor on floor, so only the root of the share
  // counts. However tight the limits are, they say no more than a guess does.
  const double gain = std::min(-std::log(share) / 2, criteria_for(features.kind).guess_credit);
  if (has_weights(features.kind)) features.places /= std::exp(gain);
  features.log_poses -= std::min(features.log_poses, gain);
  return features;
}

double likeness_odds_of(const Features& features, const Calibration& calibration) {
  constexpr std::size_t kAppearance = 8;
  static_assert(std::string_view(kTermNames[kAppearance]) == "appearance");
  return calibration.table(0)[kAppearance] * appearance_of(features);
}

double unlikeness_of(const Features& features, const Calibration& calibration) {
  return std::max(0.0, -likeness_odds_of(features, calibration));
}

double log_odds_of(const Features& features, const Calibration& calibration) {
  // The log-likelihoods of two equally right poses differ by up to this times the root of the spare probes.
  constexpr double kTwinSpread = 2.5;
  if (const Calibration::Table* weights = weights_for(features, calibration))
    return by_weights(features, *weights);
  switch (features.kind) {
    case DataKind::Points:
      return by_ratio(features.log_likelihood_ratio, features.log_chance_level);
    case DataKind::Probes:
      return features.log_likelihood_ratio * kSureLead / (kTwinSpread * std::sqrt(features.redundancy));
    case DataKind::Plane:
      return by_ratio(features.overlap / criteria_for(features.kind).least_overlap, 1);
    default:
      return kSureLead;
  }
}

}  // namespace pcl::concave
