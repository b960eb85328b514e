#include "verify/inliers.h"

#include <algorithm>

#include "decide/log_odds.h"

namespace pcl::concave {

Inliers choose_inliers(const std::vector<double>& distances, std::size_t fewest, int freedom, double radius,
                       double least_noise) {
  // The RMS distance in radii that is no evidence at all: shapes with nothing in common come about this near.
  constexpr double kChanceDistance = 0.06;
  // The log of the number of wrong poses that settle apart from each other.
  constexpr double kWrongPoses = 8;
  least_noise = std::max(least_noise, kExactDistance * radius);
  Inliers best;
  double squares = 0;
  for (std::size_t count = 1; count <= distances.size(); ++count) {
    squares += std::pow(distances[count - 1], 2);
    if (count < fewest) continue;
    const double spare = std::max(1.0, static_cast<double>(count) - freedom);
    const double noise = std::sqrt(squares / spare + least_noise * least_noise);
    const double log_odds = spare * std::log(kChanceDistance * radius / noise) -
                            log_choices(static_cast<double>(distances.size()), static_cast<double>(count)) -
                            kWrongPoses;
    if (log_odds > best.log_odds) best = {count, noise, log_odds};
  }
  return best;
}

}  // namespace pcl::concave
