#include "problem/pairing.h"

#include <algorithm>
#include <tuple>

namespace pcl::concave {

Pairing::Pairing(std::vector<Landing> landings, const Motion& motion, int shape_dimension)
    : pairs(std::move(landings)) {
  const auto nearer = [](const Landing& a, const Landing& b) {
    return std::tie(a.squared_distance, a.source) < std::tie(b.squared_distance, b.source);
  };
  std::sort(pairs.begin(), pairs.end(), nearer);
  thread_local std::vector<bool> taken;
  std::size_t kept = 0;
  for (const Landing& landing : pairs) {
    if (static_cast<std::size_t>(landing.target) >= taken.size()) taken.resize(landing.target + 1);
    if (taken[landing.target]) continue;
    taken[landing.target] = true;
    pairs[kept++] = landing;
  }
  pairs.resize(kept);
  for (const Landing& pair : pairs) taken[pair.target] = false;

  const double d = shape_dimension;
  const double freedom = motion.freedom_of_shapes(shape_dimension);
  double squares = 0;
  double log_room = 0;
  double best = -HUGE_VAL;
  std::size_t best_count = pairs.size();
  for (std::size_t count = 1; count <= pairs.size(); ++count) {
    squares += pairs[count - 1].squared_distance;
    log_room += pairs[count - 1].log_room;
    const double spare = d * static_cast<double>(count) - freedom;
    if (spare < 1) continue;
    const double variance = std::max(squares / spare, kFloatRounding * kFloatRounding);
    const double ratio = log_room - spare / 2 * (std::log(2 * M_PI * variance) + 1);
    if (ratio <= best) continue;
    best = ratio;
    best_count = count;
  }
  pairs.resize(best_count);
  log_ratio = std::max(0.0, best);
}

double Pairing::mean_squared_distance() const {
  double sum = 0;
  for (const Landing& pair : pairs) sum += pair.squared_distance;
  return pairs.empty() ? 0 : sum / static_cast<double>(pairs.size());
}

}  // namespace pcl::concave
