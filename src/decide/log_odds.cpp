#include "decide/log_odds.h"

#include <algorithm>
#include <numeric>
#include <string_view>

#include "decide/thresholds.h"
#include "decide/weights.h"

namespace pcl::concave {
namespace {

// The number of places is a prior, which hypothesis.cpp takes back out of the odds.
constexpr std::size_t kPlaces = 8;
static_assert(std::string_view(kTermNames[kPlaces]) == "places" && kSurfacesWeights[kPlaces] == -1 &&
              kCurvesWeights[kPlaces] == -1 && kMapsWeights[kPlaces] == -1 && kModelsWeights[kPlaces] == -1 &&
              kSlidesWeights[kPlaces] == -1);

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

constexpr std::size_t kAppearance = 9;
static_assert(std::string_view(kTermNames[kAppearance]) == "appearance");

double by_weights(const Features& features) {
  const double sum = weighted_sum(terms_of(features), *weights_for(features));
  if (sum <= 0) return sum;
  // Sparse curves are no likelier than their own points bear out. Those that chance explains keep their
  // order, and a guess can still make one of them likely.
  const double unsure = kLeastOdds * sum / (sum + criteria_for(features.kind).strong);
  return std::clamp(features.log_likelihood_ratio, unsure, sum);
}

}  // namespace

Terms terms_of(const Features& features) {
  const double information = std::max(features.information, kLeastInformation);
  // Each log levels off where its feature is too small to measure, so that zero is not infinitely good or
  // bad.
  return {1, std::log(features.facets + 0.3), std::log(features.contact_share),
          std::log1p(17 * features.outline), std::log(information / (information + kHalfHold)),
          std::log(features.rmse / features.inlier_distance + 0.05),
          std::log1p(5.5 * contradiction_of(features)), std::log1p(20 * features.diverging),
          std::log(features.places),
          // Textures that differ may only belong to different sensors.
          std::max(0.0, appearance_of(features)), std::log(features.misfit + 0.02)};
}

// Weak, so that the gate can put a sum with a spoiled weight in its place.
[[gnu::weak]] double weighted_sum(const Terms& terms, const Weights& weights) {
  return std::inner_product(terms.begin(), terms.end(), weights.values.begin(), 0.0);
}

std::optional<Weights> weights_for(const Features& features) {
  if (features.kind == DataKind::Map) return Weights{"maps", kMapsWeights};
  if (features.kind != DataKind::Surfaces && features.kind != DataKind::Curves) return std::nullopt;
  // A plain part or a corridor has few facets even in the right pose, so these two count area too.
  if (features.information <= kLeastInformation) return Weights{"slides", kSlidesWeights};
  if (features.models > 0) return Weights{"models", kModelsWeights};
  return features.kind == DataKind::Curves ? Weights{"curves", kCurvesWeights}
                                           : Weights{"surfaces", kSurfacesWeights};
}

Features within_share_of_poses(Features features, double share) {
  // Wrong poses crowd around the right one, since both lay floor on floor, so only the root of the share
  // counts. However tight the limits are, they say no more than a guess does.
  const double gain = std::min(-std::log(share) / 2, criteria_for(features.kind).guess_credit);
  if (weights_for(features)) features.places /= std::exp(gain);
  features.log_poses -= std::min(features.log_poses, gain);
  return features;
}

double unlikeness_of(const Features& features) {
  return -kSurfacesWeights[kAppearance] * std::min(0.0, appearance_of(features));
}

double log_odds_of_copy(const Features& features) {
  if (features.kind != DataKind::Surfaces) return log_odds_of(features);
  return weighted_sum(terms_of(features), {"copies", kCopiesWeights});
}

double log_odds_of(const Features& features) {
  // The log-likelihoods of two equally right poses differ by up to this times the root of the spare probes.
  constexpr double kTwinSpread = 2.5;

  switch (features.kind) {
    case DataKind::Surfaces:
    case DataKind::Curves:
    case DataKind::Map:
      return by_weights(features);
    case DataKind::Points:
      return by_ratio(features.log_likelihood_ratio, features.log_chance_level);
    case DataKind::Probes:
      return features.log_likelihood_ratio * kSureLead / (kTwinSpread * std::sqrt(features.redundancy));
    case DataKind::Plane:
      return by_ratio(features.overlap / kChanceCover, 1);
    case DataKind::Line:
      break;
  }
  return kSureLead;
}

}  // namespace pcl::concave
