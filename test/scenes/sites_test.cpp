// Places where most of the surface says nothing, or where the far side of a wall fits as well as the near.

#include "support/sites.h"

#include "support/registering.h"

namespace pcl::concave::test {
namespace {

TEST(Sites, OneMastPinsARailway) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const Pair pair = railway(seed);
    EXPECT_TRUE(aligns(pair, run(pair))) << seed;
  }
}

TEST(Sites, APartOutweighsItsTurntable) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const Pair pair = part_on_turntable(seed);
    EXPECT_LT(pair.error(run(pair).transform), 0.02) << seed;
  }
}

TEST(Sites, AGuessHoldsWhereOnlyAPartOnTheFloorHasMoved) {
  Options guessing;
  guessing.identity_is_guess = true;
  Pair pair = part_on_turntable(0);
  pair.target_from_source = Pose::Identity();
  const Result result = run(pair, guessing);
  EXPECT_TRUE(result.converged);
  EXPECT_LT(pair.error(result.transform), 0.02);
}

TEST(Sites, AForestIsFoundFromBelow) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const Pair pair = forest_from_below(seed);
    EXPECT_TRUE(aligns(pair, run(pair))) << seed;
  }
}

TEST(Sites, ARoomGoesOnTheFacesOfItsWallsThatLookAtIt) {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    const auto [model, pair] = room_in_building(seed, seed < 4);
    const Result result = register_clouds(generator::view(pair.source), model.view());
    // A corner may have look-alikes in other rooms. The thinnest wall is a hundredth of the model's radius.
    std::vector<Transform> poses = seed < 4 ? std::vector<Transform>() : result.rivals;
    poses.push_back(result.transform);
    const auto is_right = [&, &pair = pair](const Transform& pose) { return pair.error(pose) < 1e-3; };
    EXPECT_TRUE(std::any_of(poses.begin(), poses.end(), is_right)) << seed;
    EXPECT_TRUE(result.converged || seed >= 4) << seed << ": " << result.reason;
  }
}

}  // namespace
}  // namespace pcl::concave::test
