// Colour and intensity: where they decide, and where they must do no harm.

#include "support/paint.h"

namespace pcl::concave::test {
namespace {

TEST(Colour, PaintAlonePinsAWallHoweverFlatItIs) {
  Options ignoring;
  ignoring.ignore_colour = true;
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const PaintedPair pair = painted_wall(seed, 0.003 * static_cast<double>(seed));
    const Result result = run_painted(pair);
    EXPECT_TRUE(aligns(pair, result, 0.005)) << seed;
    EXPECT_LT(std::sqrt(result.covariance[21] + result.covariance[28] + result.covariance[35]), 0.01);
    const Result by_shape = run_painted(pair, ignoring);
    EXPECT_NE(by_shape.verdict, Verdict::Aligned) << seed;
    EXPECT_EQ(by_shape.transform, run(pair).transform);
  }
}

TEST(Colour, TheFinalFitResolvesPaintToAFractionOfAVoxel) {
  double errors = 0;
  for (std::uint64_t seed = 10; seed < 16; ++seed) {
    const PaintedPair pair = painted_wall(seed);
    errors += pair.error(run_painted(pair).transform);
  }
  EXPECT_LT(errors / 6, 0.001);
}

TEST(Colour, ASparsePaintedCloudFindsItsOwnCopyExactly) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    Random random(seed);
    Points ground(1000);
    for (Point& point : ground) {
      point = {random.uniform(0, 2), random.uniform(0, 2), 0.002 * random.normal()};
      point.z() += 0.02 * std::sin(3 * point.x()) * std::cos(2 * point.y() * point.y());
    }
    const std::vector<float> shades =
        paint(generator::moved(ground, Pose(Eigen::Scaling(0.3, 0.3, 0.3))), seed);
    const PaintedPair pair{scrambled(ground, ground, random), shades, shades};
    EXPECT_LT(pair.error(run_painted(pair).transform), 1e-6) << seed;
  }
}

TEST(Colour, LevelFloorsAreMatchedInTheirPlane) {
  PaintedPair pair = painted_wall(7, 0);
  Random random(7);
  const Pose truth = generator::random_pose(Model::Rigid, 2, random);
  pair.source = generator::moved(pair.source, truth.inverse() * pair.target_from_source);
  for (Point& point : pair.source) point.z() = 0;
  pair.target_from_source = truth;
  const Result result = run_painted(pair);
  EXPECT_TRUE(aligns(pair, result, 0.005));
  EXPECT_EQ(result.transform[10], 1);
}

TEST(Colour, BytesUnderAnotherLightMatchSignedIntensitiesWithGaps) {
  const PaintedPair pair = painted_wall(5);
  std::vector<std::uint8_t> colours;
  for (std::size_t at = 0; at < pair.source.size(); ++at) {
    const double light = 1 / (1 + 0.5 * (pair.source[at] - pair.source[0]).squaredNorm());
    for (const double balance : {250, 180, 90})
      colours.push_back(static_cast<std::uint8_t>(balance * light * std::sqrt(pair.source_paint[at])));
  }
  std::vector<float> intensities = pair.target_paint;
  for (std::size_t at = 0; at < intensities.size(); ++at)
    intensities[at] = at % 50 == 0 ? NAN : 4096 * intensities[at] - 2048;
  const PreparedCloud target(with_appearance(pair.target, {intensities.data(), 1}));
  EXPECT_TRUE(
      aligns(pair, register_clouds(with_appearance(pair.source, {colours.data(), 3}), target), 0.005));
}

TEST(Colour, WallsWithOtherPaintAreNotAligned) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    PaintedPair pair = painted_wall(seed);
    pair.target_paint = paint(pair.target, seed + 100);
    EXPECT_FALSE(run_painted(pair).converged) << seed;
  }
}

TEST(Colour, ThatMeansNothingLeavesThePoseAsItIs) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const Pair views = room_views(seed, 0.9);
    const Result by_shape = run(views);
    const PaintedPair constant{views, std::vector(views.source.size(), 3.0F),
                               std::vector(views.target.size(), 7.0F)};
    EXPECT_EQ(run_painted(constant).transform, by_shape.transform);
    const Result unrelated = run_painted({views, paint(views.source, 1), paint(views.target, 2)});
    EXPECT_EQ(unrelated.converged, by_shape.converged) << seed;
    EXPECT_NEAR(views.error(unrelated.transform), views.error(by_shape.transform), 0.005) << seed;
  }
}

TEST(Colour, TheTraceSaysHowFarItWasTrustedOnAnyNumberOfThreads) {
  const PaintedPair pair = painted_wall(6);
  double likeness = 0;
  Options options;
  options.threads = 1;
  options.trace = [&](const TraceRecord& record) {
    if (std::string(record.stage) != "verdict") return;
    for (const TracedPose::Feature& feature : record.leaders.front().features) {
      if (std::string(feature.name) == "likeness") likeness = feature.value;
    }
  };
  const Transform alone = run_painted(pair, options).transform;
  EXPECT_GT(likeness, 0.8);
  options.threads = 3;
  EXPECT_EQ(run_painted(pair, options).transform, alone);
}

TEST(Colour, ABadLayoutIsRefused) {
  const PaintedPair pair = painted_wall(0);
  const auto with = [&](const AppearanceView& appearance) {
    return [&pair, appearance] {
      register_clouds(with_appearance(pair.source, appearance), generator::view(pair.target));
    };
  };
  EXPECT_TRUE(is_refused(with({pair.source_paint.data(), 2}), "has 2 channels"));
  EXPECT_TRUE(is_refused(with({pair.source_paint.data(), 3, 8}), "too short for its channels"));
}

}  // namespace
}  // namespace pcl::concave::test
