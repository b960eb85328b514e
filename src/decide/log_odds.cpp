#include "decide/log_odds.h"

#include <algorithm>
#include <numeric>

#include "decide/thresholds.h"
#include "decide/weights.h"

namespace pcl::concave {
namespace {

/// For evidence whose errors grow with its amount, so that only ratios mean anything. As much as `chance`
/// gives is just enough, and a rival with three quarters as much as the winner is just too close.
double by_ratio(double amount, double chance) {
  return kSureLead + 8 * std::log((1 + amount) / (1 + chance));
}

double by_weights(const Features& features) {
  const Terms terms = terms_of(features);
  const double sum = std::inner_product(terms.begin(), terms.end(), weights_for(features.kind)->begin(), 0.0);
  if (sum <= 0) return sum;
  // Sparse curves are no likelier than their own points bear out. Those that chance explains keep their
  // order, and a guess can still make one of them likely.
  const double unsure = kSureLead * sum / (sum + criteria_for(features.kind).strong);
  return std::clamp(features.log_likelihood_ratio, unsure, sum);
}

}  // namespace

Terms terms_of(const Features& features) {
  // A pose with this much information has half the hold of a firm one.
  constexpr double kHalfHold = 0.007;
  const double information = std::max(features.information, kLeastInformation);
  // Corners of any two rooms match in 2D, and one moved box contradicts much of a scan, so both say less.
  const bool curves = features.kind == DataKind::Curves;
  return {1, std::log(features.contact_share), std::log1p((curves ? 4 : 17) * features.outline),
          std::log(information / (information + kHalfHold)),
          std::log1p((curves ? 1.2 : 5.5) * contradiction_of(features))};
}

const Terms* weights_for(DataKind kind) {
  if (kind == DataKind::Surfaces) return &kSurfacesWeights;
  return kind == DataKind::Curves ? &kCurvesWeights : nullptr;
}

double log_odds_of(const Features& features) {
  // The log-likelihoods of two equally right poses differ by up to this times the root of the spare probes.
  constexpr double kTwinSpread = 2.5;

  switch (features.kind) {
    case DataKind::Surfaces:
    case DataKind::Curves:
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
