// Each kind of damage must give the pose that the clean pair gives, with no settings.

#include "support/registering.h"

namespace pcl::concave::test {
namespace {

using generator::moved;

const Pair& clean() {
  static const Pair pair = generator::scans(1, 5000);
  return pair;
}

Pair reframed(const Pair& pair, const Pose& source_frame, const Pose& target_frame) {
  return {moved(pair.source, source_frame), moved(pair.target, target_frame),
          target_frame * pair.target_from_source * source_frame.inverse()};
}

Pose far_away(double east) {
  return Pose(Eigen::Translation3d(east, 5'400'000.25, 310));
}

void expect_clean_pose(const Pair& base, const std::function<void(Points&)>& damage) {
  Pair pair = base;
  damage(pair.source);
  damage(pair.target);
  const Result result = run(pair);
  EXPECT_TRUE(aligns(base, result));
  EXPECT_EQ(result.transform, run(base).transform);
  for (const Match& match : result.pairs) {
    EXPECT_LT((base.target_from_source * pair.source[match.source] - pair.target[match.target]).norm(), 0.5);
  }
}

TEST(AwkwardClouds, MapCoordinatesAndAnyUnit) {
  const Pair mapped = reframed(clean(), far_away(690'000), far_away(-3'100'000));
  EXPECT_TRUE(aligns(mapped, run(mapped), 0.002));
  for (const double unit : {1e-9, 1e-6, 1e3, 1e9}) {
    const Pair pair = reframed(clean(), Pose(Eigen::Scaling(unit)), Pose(Eigen::Scaling(unit)));
    EXPECT_TRUE(aligns(pair, run(pair), 0.002)) << unit;
  }
}

TEST(AwkwardClouds, NonFinitePoints) {
  expect_clean_pose(clean(), [](Points& points) {
    for (std::ptrdiff_t at = 0; at < 4000; at += 7)
      points.insert(points.begin() + at, Point(1, at % 2 == 0 ? NAN : INFINITY, 0));
  });
}

TEST(AwkwardClouds, NoReturnPointsAtTheOrigin) {
  const auto add_zeros = [](Points& points) { points.insert(points.begin(), 20'000, Point::Zero()); };
  expect_clean_pose(clean(), add_zeros);
  expect_clean_pose(reframed(clean(), far_away(690'000), far_away(690'010)), add_zeros);
}

TEST(AwkwardClouds, Duplicates) {
  expect_clean_pose(clean(), [](Points& points) {
    const Points once = points;
    points.insert(points.end(), once.begin(), once.end());
    points.insert(points.end(), 3000, once[17]);
  });
}

TEST(AwkwardClouds, FarStrays) {
  const auto add_strays = [](Points& points) {
    points.insert(points.end(), {{1e3, 0, 0}, {-3e7, 2e9, 0}, {0, 1e300, 0}});
  };
  expect_clean_pose(clean(), add_strays);
  expect_clean_pose(generator::shapes(1, {}), add_strays);
}

TEST(AwkwardClouds, FlatAtAnyTilt) {
  Random random(2);
  for (int trial = 0; trial < 8; ++trial) {
    Pair flat = generator::shapes(
        trial, {Model::Rigid, 2, trial % 2 == 0 ? 80U : 900U, trial % 2 == 0 ? 0.5 : 0, 0.002});
    if (trial % 2 == 1) {
      const auto cut =
          std::remove_if(flat.target.begin(), flat.target.end(), [](const Point& p) { return p.x() > 0.6; });
      flat.target.erase(cut, flat.target.end());
    }
    const Pose tilt = generator::random_pose(Model::Rigid, 3, random);
    const Pair pair =
        reframed(flat, tilt, trial < 4 ? generator::random_pose(Model::Rigid, 3, random) : Pose::Identity());
    EXPECT_TRUE(aligns(pair, run(pair))) << "trial " << trial;
  }
}

TEST(AwkwardClouds, VeryUnequalDensity) {
  Pair pair = generator::scans(2, 60'000);
  pair.source.resize(700);
  EXPECT_TRUE(aligns(pair, run(pair), 0.02));
  const Pair reversed{pair.target, pair.source, pair.target_from_source.inverse()};
  EXPECT_TRUE(aligns(reversed, run(reversed), 0.02));
}

TEST(AwkwardClouds, SmallObjectInALargeSceneEitherWayRound) {
  Random random(3);
  Pair pair = generator::scans(3, 4000);
  for (int other = 1; other <= 8; ++other) {
    const Pose place(Eigen::Translation3d(5 * std::cos(other), 5 * std::sin(other), 0));
    const Points clutter = moved(generator::scan_object(100 + other, Point::UnitZ(), 4000, random), place);
    pair.target.insert(pair.target.end(), clutter.begin(), clutter.end());
  }
  for (int n = 0; n < 60'000; ++n) {
    const Point floor(random.uniform(-7, 7), random.uniform(-7, 7), -1);
    // Floor that is seen under the object would show that it is not there.
    if (floor.head<2>().norm() > 1.5) pair.target.push_back(floor);
  }
  EXPECT_TRUE(aligns(pair, run(pair), 0.003));
  const Pair reversed{pair.target, pair.source, pair.target_from_source.inverse()};
  EXPECT_TRUE(aligns(reversed, run(reversed), 0.05));
}

TEST(AwkwardClouds, MorePointsThanAreKept) {
  Random random(4);
  Pair pair = generator::scans(4, 20'000);
  for (std::size_t at = 0; pair.source.size() < 700'000; ++at) {
    pair.source.emplace_back(pair.source[at % 20'000] + 0.002 * generator::scatter(1, 3, random).front());
  }
  const Result result = run(pair);
  EXPECT_TRUE(aligns(pair, result));
  EXPECT_NEAR(static_cast<double>(result.ignored.source.thinned), 350'000, 3000);  // One halving.
}

TEST(AwkwardClouds, EveryPointOfASmallCloudIsSearchedOrCountedByReason) {
  const auto counts = [](const IgnoredPoints& ignored) {
    return std::vector<std::size_t>{ignored.non_finite, ignored.repeated, ignored.no_return, ignored.stray,
                                    ignored.thinned};
  };
  Random random(5);
  for (int trial = 0; trial < 8; ++trial) {
    Pair pair = generator::shapes(trial, {Model::Rigid, 3, 40, 0});
    const auto damage = [&](Points& points) {
      const IgnoredPoints added{random.below(4), random.below(4), 30 * random.below(3), random.below(4)};
      points.insert(points.end(), added.repeated, Point(points[5]));
      points.insert(points.begin(), added.non_finite, Point(0, NAN, 0));
      points.insert(points.begin(), added.no_return, Point::Zero());
      for (std::size_t n = 1; n <= added.stray; ++n)
        points.emplace_back(0, 500.0 * static_cast<double>(n), 0);
      return counts(added);
    };
    const std::vector<std::size_t> in_source = damage(pair.source), in_target = damage(pair.target);
    const Result result = run(pair);
    EXPECT_EQ(counts(result.ignored.source), in_source);
    EXPECT_EQ(counts(result.ignored.target), in_target);
    EXPECT_EQ(result.source_sample_size, 40U);
    EXPECT_EQ(result.target_sample_size, 40U);
  }
}

}  // namespace
}  // namespace pcl::concave::test
