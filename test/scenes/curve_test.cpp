// Smooth outlines, any two of which have a long stretch that nearly agrees.

#include "support/registering.h"

namespace pcl::concave::test {
namespace {

/// Points at random along a `share` of a closed outline of about unit radius, which the seed picks.
Points smooth_outline(std::uint64_t seed, std::size_t count, double share, Random& random,
                      double noise = 0.002) {
  Random of_shape(seed);
  std::vector<std::pair<double, double>> waves;
  for (int lobes = 2; lobes < 8; ++lobes) {
    const double height = 0.25 * of_shape.normal() / std::pow(lobes, 0.7);
    waves.emplace_back(height, of_shape.uniform(0, 2 * M_PI));
  }
  Points points;
  while (points.size() < count) {
    const double angle = random.uniform(0, 2 * M_PI * share);
    double radius = 1 + noise * random.normal();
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

TEST(DenseCurves, ConvergeThoughTheyAreFarDenserThanTheirNoise) {
  for (int seed = 0; seed < 6; ++seed) {
    Random random(seed);
    const double noise = seed % 2 == 0 ? 0.015 : 0.025;
    const Pose truth = generator::random_pose(Model::Rigid, 2, random);
    const Points source = generator::moved(smooth_outline(seed, 5000, 0.85, random, noise), truth.inverse());
    const Pair pair{source, smooth_outline(seed, 5000, 1, random, noise), truth};
    EXPECT_TRUE(aligns(pair, run(pair), 0.02)) << seed;
  }
}

TEST(DenseCurves, ATrackStaysInThePlaneOfItsFixes) {
  for (int seed = 0; seed < 6; ++seed) {
    Random random(seed);
    const auto along = [&](double first, int count, double noise) {
      Points points;
      for (int at = 0; at < count; ++at) {
        const double way = first + 5.0 * at / count;
        points.emplace_back(Point(100 * way + 40 * std::sin(3 * way + seed),
                                  90 * std::sin(1.3 * way) + 8 * way * way, std::sin(way)) +
                            noise * generator::scatter(1, 3, random).front());
      }
      return points;
    };
    const Pose truth = generator::random_pose(Model::Rigid, 3, random);
    const Points source = generator::moved(along(0.5, 1300, 0), truth.inverse());
    const Pair pair{source, along(0, 130, 0.1), truth};
    EXPECT_TRUE(aligns(pair, run(pair), 0.002)) << seed;
  }
}

}  // namespace
}  // namespace pcl::concave::test
