// Scans that lie in their scanners' frames, where the identity lays floor on floor and means nothing.

#include "support/registering.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

/// A view into a corner of a furnished room, in the room's frame.
Points corner_of(std::uint64_t seed) {
  Random random(seed);
  return scan(furnished_room(seed), {{0, 0, 1.5}, {1, 0.8, 1.2}, 0.75, 0.005}, random);
}

TEST(AsScanned, RoomsThatShareOnlyTheirBareCornerDoNotConverge) {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    const Result result = run({corner_of(seed), corner_of(seed + 100)});
    EXPECT_FALSE(result.converged) << seed;
    EXPECT_LT(result.probability, 0.5) << seed;
  }
}

TEST(AsScanned, PointsAlongTheSameWallsAreNoPartners) {
  int believed = 0;
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    // Too few points for curves, on a corner that any two rooms have.
    const auto corner = [&] {
      Points points;
      for (double along = random.uniform(0, 0.1); along < 2.5; along += random.uniform(0.05, 0.15)) {
        points.emplace_back(along, 0.005 * random.normal(), 0);
        points.emplace_back(0.005 * random.normal(), along / 2 + 0.02, 0);
      }
      return points;
    };
    const Points source = corner();
    believed += run({source, corner()}).converged ? 1 : 0;
  }
  EXPECT_LE(believed, 3);
}

TEST(AsScanned, GroundOnGroundLosesToThePoseThatTheHousesGive) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    Random random(seed);
    const Points first = town(seed, {0, 0}, 120, random), second = town(seed, {55, 20}, 120, random);
    const Pose truth(Eigen::Translation3d(55, 20, 0));
    const Pair pair{generator::moved(second, truth.inverse()), first, truth};
    const Result result = run(pair);
    EXPECT_TRUE(aligns(pair, result)) << seed;
    EXPECT_GT(result.probability, 0.99) << seed;
  }
}

TEST(AsScanned, OnlyAGuessThatWasGivenIsCalledOneAndCredited) {
  Random random(1);
  const auto stretch = [&](double from) {
    Points points(4000);
    for (Point& point : points) {
      const double angle = random.uniform(0, 2 * M_PI);
      point = {from + random.uniform(0, 4), std::cos(angle), 0.5 * std::sin(angle)};
    }
    return points;
  };
  const Points source = stretch(0.5);
  const Pair pipe{source, stretch(0)};
  Options guessing;
  guessing.identity_is_guess = true;
  const Result started = run(pipe), guessed = run(pipe, guessing);
  for (const Result& result : {started, guessed}) {
    EXPECT_TRUE(result.converged);
    EXPECT_LT(pipe.error(result.transform), 0.05);
  }
  EXPECT_EQ(started.reason.find("guess"), std::string::npos) << started.reason;
  EXPECT_NE(guessed.reason.find("the guess was kept"), std::string::npos);
  EXPECT_LT(started.probability, 0.5);
  EXPECT_GT(guessed.probability, 0.5);
}

TEST(AsScanned, PixelGridsThatCoincideOnABareWallFixNothing) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    Random random(seed);
    const auto frame = [&] {
      Points points;
      for (int row = 0; row < 60; ++row) {
        for (int column = 0; column < 80; ++column) {
          const Point ray((column - 40) / 70.0, (row - 30) / 70.0, 1);
          points.emplace_back(
              ray * (2 / (1 + 0.1 * static_cast<double>(seed) * ray.x()) + 0.001 * random.normal()));
        }
      }
      return points;
    };
    const Points source = frame();
    const Result result = run({source, frame()});
    EXPECT_EQ(result.cause, Cause::Sliding) << seed;
    EXPECT_GT(result.covariance[21] + result.covariance[28], 0.1) << seed;
  }
}

}  // namespace
}  // namespace pcl::concave::test
