// Large sets of single points, as tiles of a microscope's beads are.

#include <pcl/concave/matching.h>

#include "support/registering.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

/// Two tiles of about 7,700 that share 30% of their width. Each misses some beads. `noise` is in spacings.
Pair bead_tiles(std::uint64_t seed, double noise) {
  constexpr double kSpacing = 0.035, kFound = 0.85;
  Random random(seed);
  Points tiles[2];
  for (int count = 0; count < 15'300; ++count) {
    Point bead;
    for (int axis = 0; axis < 3; ++axis) bead(axis) = random.uniform(0, Point(1.7, 1, 0.375)(axis));
    for (const int tile : {0, 1}) {
      if (std::abs(bead.x() - 0.5 - 0.7 * tile) < 0.5 && random.uniform() < kFound)
        tiles[tile].push_back(bead + noise * kSpacing * generator::scatter(1, 3, random)[0]);
    }
  }
  return scrambled(tiles[0], tiles[1], random);
}

TEST(Beads, NoisyTilesThatShareLittleAreMatched) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const Pair pair = bead_tiles(seed, 0.07);
    const Result result = run(pair);
    EXPECT_TRUE(aligns(pair, result, 0.01)) << seed;
    const std::size_t pairs = match_points(generator::view(pair.source), generator::view(pair.target),
                                           result.transform, matching_options({}, result))
                                  .size();
    EXPECT_NEAR(static_cast<double>(pairs), 9000 * 0.3 * 0.85 * 0.85, 150) << seed;
  }
}

}  // namespace
}  // namespace pcl::concave::test
