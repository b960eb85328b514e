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

TEST(Sites, TheDetailsAreConsultedIfAMirrorImageIsAllowedToo) {
  Options allowed;
  allowed.allow_mirror = true;
  for (std::uint64_t seed = 0; seed < 2; ++seed) {
    const Pair pair = part_on_turntable(seed);
    EXPECT_LT(pair.error(run(pair, allowed).transform), 0.02) << seed;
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

TEST(Sites, ScansSettleOnTheirFaceOfASheetThatHardlyHoldsThem) {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    Random random(seed);
    const auto face = [&](double lift, Points points) {
      for (int count = 0; count < 40'000; ++count) {
        const double x = random.uniform(0, 3), y = random.uniform(0, 2);
        const auto height = [](double u, double v) {
          return 0.25 * std::tanh(4 * (u - 1.1)) + 0.05 * v * v +
                 0.1 * std::exp(-20 * (std::pow(u - 2.2, 2) + std::pow(v - 0.7, 2)));
        };
        const double z = height(x, y);
        const Point normal = Point(z - height(x + 1e-6, y), z - height(x, y + 1e-6), 1e-6).normalized();
        points.emplace_back(Point(x, y, z) + (lift + 3e-4 * random.normal()) * normal);
      }
      return points;
    };
    const Points top = face(0, {});
    const Pair pair = scrambled(top, face(-0.03, face(0, {})), random);
    EXPECT_TRUE(aligns(pair, run(pair), 0.002)) << seed;
  }
}

}  // namespace
}  // namespace pcl::concave::test
