#pragma once

#include <pcl/concave/calibration.h>

#include <array>
#include <cmath>

#include "decide/features.h"

namespace pcl::concave {

/// The log of the odds that a pose with these features is right, against none of those found being so.
double log_odds_of(const Features& features, const Calibration& calibration);

/// What its textures take from those odds, once it is known that those of a right pose would be alike.
double unlikeness_of(const Features& features, const Calibration& calibration);
/// What the textures add to the log odds of a pose, or else its unlikeness as a negative number.
double likeness_odds_of(const Features& features, const Calibration& calibration);

/// For surfaces and curves, the odds are a weighted sum of these terms, divided by the number of places.
inline constexpr std::array kTermNames = {"bias",
                                          "facets",
                                          "contact_share",
                                          "outline",
                                          "information",
                                          "rmse",
                                          "contradiction",
                                          "diverging",
                                          "appearance",
                                          "misfit",
                                          "play",
                                          "area",
                                          "area_contradiction",
                                          "facets_seen_through",
                                          "opposed",
                                          "beyond",
                                          "many_facets"};
Calibration::Table terms_of(const Features& features);
/// The first five are those of DataKind. A closed model has few facets and no outline, and so weights of its
/// own.
inline constexpr std::array kTableNames = {"surfaces", "curves", "maps", "excerpts", "copies", "models"};
inline std::size_t table_for(const Features& features) {
  return features.kind == DataKind::Surfaces && features.models > 0 ? kTableNames.size() - 1
                                                                    : static_cast<std::size_t>(features.kind);
}
/// Null for the other kinds, whose odds follow from a likelihood ratio.
const Calibration::Table* weights_for(const Features& features, const Calibration& calibration);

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
