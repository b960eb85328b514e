#pragma once

// Points touched on a surface, and checks of what an exhaustive search says about them.

#include <algorithm>

#include "support/registering.h"

namespace pcl::concave::test {

struct Probing {
  std::size_t count = 30, strays = 0;
  double noise = 0.002;
  Model model = Model::Rigid;
  int dimension = 3;
};

/// The source is some of `surface`, moved at random. Its strays are about a quarter of a unit off.
inline Pair probed(const Points& surface, Points target, const Probing& probing, Random& random) {
  Pair pair{generator::scatter(probing.count, probing.dimension, random), std::move(target),
            generator::random_pose(probing.model, probing.dimension, random)};
  for (std::size_t at = 0; at < probing.count; ++at) {
    const auto chosen = static_cast<std::size_t>(random.uniform(0, static_cast<double>(surface.size())));
    pair.source[at] = surface[chosen] + (at < probing.strays ? 0.25 : probing.noise) * pair.source[at];
  }
  pair.source = generator::moved(pair.source, pair.target_from_source.inverse());
  return pair;
}

inline Pair exchanged(const Pair& pair) {
  return {pair.target, pair.source, pair.target_from_source.inverse()};
}

/// Whether the pose is the result or a rival, as nearly as `exhaustive` promises. The source is the smaller
/// cloud.
inline bool is_reported(const Pose& pose, const Pair& pair, const Result& result, double radii = 0.2) {
  std::vector<Transform> reported = result.rivals;
  if (result.verdict != Verdict::NoMatch) reported.push_back(result.transform);
  // An error is in the target's radii, so the source stands in for that.
  const Pair placed{pair.source, generator::moved(pair.source, pose), pose};
  return std::any_of(reported.begin(), reported.end(),
                     [&](const Transform& other) { return placed.error(other) < radii; });
}

}  // namespace pcl::concave::test
