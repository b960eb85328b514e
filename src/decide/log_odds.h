#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "decide/features.h"

namespace pcl::concave {

/// The log of the odds that a pose with these features is right, against none of those found being so.
double log_odds_of(const Features& features);

/// What its textures take from those odds, once it is known that those of a right pose would be alike.
double unlikeness_of(const Features& features);

/// The log odds of a copy of a part, against there being none at that place.
double log_odds_of_copy(const Features& features);

/// For surfaces and curves, that is a weighted sum of these terms.
inline constexpr std::array kTermNames = {"bias",        "facets",     "contact_share", "outline",
                                          "information", "rmse",       "contradiction", "diverging",
                                          "places",      "appearance", "misfit"};
using Terms = std::array<double, kTermNames.size()>;
Terms terms_of(const Features& features);
struct Weights {
  const char* name;
  const Terms& values;
};
double weighted_sum(const Terms& terms, const Weights& weights);
/// Nothing for the other kinds, whose odds follow from a likelihood ratio.
std::optional<Weights> weights_for(const Features& features);

/// The features of a pose that was chosen from only a share of all, which leaves chance fewer places.
Features within_share_of_poses(Features features, double share);

/// What speaks against a pose, for each contact. A sample in free space is both diverging and seen through.
inline double contradiction_of(const Features& features) {
  return features.diverging + 2 * features.seen_through;
}

/// The log of the number of ways to choose `count` of `total`, by Stirling's formula.
inline double log_choices(double total, double count) {
  if (count <= 0 || count >= total) return 0;
  return count * std::log(total / count) + (total - count) * std::log(total / (total - count));
}

}  // namespace pcl::concave
