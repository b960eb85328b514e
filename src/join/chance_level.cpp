#include "join/chance_level.h"

#include <algorithm>

#include "decide/log_odds.h"
#include "decide/thresholds.h"

namespace pcl::concave {
namespace {

std::size_t model_of(const Features& features) {
  return criteria_for(features.kind).pointwise ? 1 : 0;
}

void insert_if_positive(double log_odds, std::vector<double>& sorted) {
  if (log_odds > 0)
    sorted.insert(std::upper_bound(sorted.begin(), sorted.end(), log_odds, std::greater<>()), log_odds);
}

}  // namespace

void ChanceLevel::add(const PairOutcome& search, const Calibration& calibration) {
  Searches& searches = by_model_[model_of(search.found[0].features)];
  ++searches.count;
  const PairOutcome::Found& second = search.found[1];
  const double texture = likeness_odds_of(second.features, calibration),
               shape = second.log_odds - std::max(0.0, texture);
  insert_if_positive(shape, searches.shapes);
  insert_if_positive(shape + std::min(0.0, texture), searches.despite_textures);
  insert_if_positive(texture, searches.textures);
}

double ChanceLevel::highest(const Hypothesis& pose) const {
  const Searches& searches = by_model_[model_of(pose.features)];
  return (searches.shapes.empty() ? 0 : searches.shapes.front()) +
         (searches.textures.empty() ? 0 : searches.textures.front());
}

double ChanceLevel::reached_by(double share, std::size_t fewest, const Hypothesis& pose) const {
  const Searches& searches = by_model_[model_of(pose.features)];
  const double rank = share * static_cast<double>(std::max(searches.count, fewest));
  const auto level_in = [&](const std::vector<double>& sorted) {
    return static_cast<std::size_t>(rank) < sorted.size() ? sorted[static_cast<std::size_t>(rank)] : 0;
  };
  const double shape = level_in(pose.is_told_by_texture() ? searches.despite_textures : searches.shapes);
  // Where textures repeat, as the fronts of a cabinet do, the plain parts between them do too.
  const double texture = level_in(searches.textures);
  // A few searches say little of a tail, and so leave the odds nearly as a pair has them.
  constexpr double kHalfSure = 0.3;
  return (shape + texture) * rank / (rank + kHalfSure);
}

}  // namespace pcl::concave
