// Smooth outlines with few points, any two of which have a long stretch that nearly agrees.

#include "support/registering.h"

namespace pcl::concave::test {
namespace {

/// Points at random along a `share` of a closed outline of about unit radius, which the seed picks.
Points smooth_outline(std::uint64_t seed, std::size_t count, double share, Random& random) {
  Random of_shape(seed);
  std::vector<std::pair<double, double>> waves;
  for (int lobes = 2; lobes < 8; ++lobes) {
    const double height = 0.25 * of_shape.normal() / std::pow(lobes, 0.7);
    waves.emplace_back(height, of_shape.uniform(0, 2 * M_PI));
  }
  Points points;
  while (points.size() < count) {
    const double angle = random.uniform(0, 2 * M_PI * share);
    double radius = 1 + 0.002 * random.normal();
    for (std::size_t wave = 0; wave < waves.size(); ++wave)
      radius += waves[wave].first * std::cos(static_cast<double>(wave + 2) * angle + waves[wave].second);
    points.emplace_back(radius * std::cos(angle), radius * std::sin(angle), 0);
  }
  return points;
}

Pair outlines(std::uint64_t source_seed, std::uint64_t target_seed, std::size_t count, bool dense_target) {
  Random random(source_seed + count);
  const Pose truth = generator::random_pose(Model::Rigid, 2, random);
  const Points source = generator::moved(smooth_outline(source_seed, count, 0.7, random), truth.inverse());
  return {source, smooth_outline(target_seed, dense_target ? 2000 : count, 1, random), truth};
}

constexpr int kOutlines = 10;

TEST(SparseCurves, SeldomConvergeOnAnotherOutline) {
  int converged = 0;
  for (int seed = 0; seed < kOutlines; ++seed) {
    for (const std::size_t count : {60, 80, 100}) {
      for (const bool dense_target : {false, true})
        converged += run(outlines(seed + kOutlines, seed, count, dense_target)).converged ? 1 : 0;
    }
  }
  EXPECT_LE(converged, 2) << "of 60";
}

TEST(SparseCurves, ConvergeOnTheirOwnOutline) {
  for (int seed = 0; seed < kOutlines; ++seed) {
    for (const bool dense_target : {false, true}) {
      const Pair pair = outlines(seed, seed, dense_target ? 80 : 150, dense_target);
      const Result result = run(pair);
      EXPECT_TRUE(result.converged) << seed << ": " << result.reason;
      EXPECT_LT(pair.error(result.transform), 0.02) << seed;
    }
  }
}

}  // namespace
}  // namespace pcl::concave::test
