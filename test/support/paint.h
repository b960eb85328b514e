// Seeded patterns on surfaces.

#pragma once

#include "support/registering.h"
#include "support/scenes.h"

namespace pcl::concave::test {

/// Brightnesses from about 0.1 to 0.9, in blotches a tenth of a unit wide that never repeat.
inline std::vector<float> paint(const Points& points, std::uint64_t seed) {
  constexpr int kWaves = 40;
  Random random(seed);
  const Points waves = generator::scatter(kWaves, 3, random);
  std::vector<float> brightness;
  for (const Point& point : points) {
    double sum = 0;
    for (const Point& wave : waves) sum += std::sin(15 * wave.dot(point) + 100 * wave.x());
    brightness.push_back(static_cast<float>(0.5 + 0.4 * std::tanh(sum / std::sqrt(kWaves))));
  }
  return brightness;
}

struct PaintedPair : Pair {
  std::vector<float> source_paint, target_paint;
};

/// Two views of a flat wall, 2 units by 1.5, that share 60% of it. The source is moved at random.
inline PaintedPair painted_wall(std::uint64_t seed, double noise = 0.002) {
  Random random(seed);
  const auto view = [&](double left) {
    Points points(12'000);
    for (Point& point : points) {
      point.x() = left + random.uniform(0, 2);
      point.y() = random.uniform(0, 1.5);
      point.z() = noise * random.normal();
    }
    return points;
  };
  const Points source = view(0.8), target = view(0);
  return {scrambled(source, target, random), paint(source, seed), paint(target, seed)};
}

inline CloudView with_appearance(const Points& points, const AppearanceView& appearance) {
  CloudView view = generator::view(points);
  view.appearance = appearance;
  return view;
}

inline Result run_painted(const PaintedPair& pair, const Options& options = {}) {
  return register_clouds(with_appearance(pair.source, {pair.source_paint.data(), 1}),
                         with_appearance(pair.target, {pair.target_paint.data(), 1}), options);
}

}  // namespace pcl::concave::test
