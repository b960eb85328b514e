// Scenes that changed between two surveys, and the distances that show the change.

#include <pcl/concave/distances.h>

#include "support/registering.h"
#include "support/sites.h"

namespace pcl::concave::test {
namespace {

TEST(Change, TheFitRestsOnTheGroundThatStayed) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const Pair pair = sunken_hills(seed, 0.1 * static_cast<double>(seed + 1));
    // A tenth of a unit, where an average of both parts is two units off.
    EXPECT_TRUE(aligns(pair, run(pair), 2.5e-4)) << seed;
  }
}

TEST(Change, AHollowWithGentleSidesDoesNotTiltTheFit) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    Pair pair = sunken_hills(seed, 0);
    const Point centre(700, 350, 0);
    for (Point& point : pair.target)
      point.z() -= 1.5 * std::clamp((330 - (point - centre).head<2>().norm()) / 150, 0.0, 1.0);
    EXPECT_TRUE(aligns(pair, run(pair), 2.5e-4)) << seed;
  }
}

TEST(Change, HairIsNotAveragedWithAFace) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    Random random(seed);
    Points seen = generator::scan_object(seed, Point::UnitZ(), 12'000, random);
    for (Point& point : seen)
      point *= 1 + (0.05 + 0.015 * std::sin(9 * point.y())) * std::clamp(8 * (point.x() - 0.1), 0.0, 1.0);
    const Pair pair = scrambled(seen, generator::scan_object(seed, Point::UnitZ(), 12'000, random), random);
    EXPECT_LT(pair.error(run(pair).transform), 0.004) << seed;
  }
}

TEST(Change, HalvesOfOneSizeAreRivals) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const Pair pair = sunken_hills(seed, 0.5);
    const Result result = run(pair);
    EXPECT_EQ(result.cause, Cause::Rivals) << seed;
    EXPECT_FALSE(result.converged);
    ASSERT_FALSE(result.rivals.empty());
    const auto [nearer, farther] =
        std::minmax({pair.error(result.transform), pair.error(result.rivals.front())});
    EXPECT_LT(nearer, 5e-4) << seed;
    EXPECT_NEAR(farther, 0.01, 0.001) << seed;
  }
}

TEST(Distances, OnAMeshTheyAreThoseFromABox) {
  Mesh box;
  box.add_box(-Point::Ones(), Point::Ones());
  const Point far_away(6e5, 5e6, 300);
  const Mesh placed = box.moved(Pose(Eigen::Translation3d(far_away)));
  Random random(0);
  Points points = generator::scatter(500, 3, random);
  points.back().y() = NAN;
  const std::vector<float> distances =
      signed_distances(generator::view(points), PreparedCloud(placed.view()),
                       generator::as_transform(Pose(Eigen::Translation3d(far_away))));
  for (std::size_t at = 0; at + 1 < points.size(); ++at) {
    const Eigen::Array3d beyond = points[at].array().abs() - 1;
    EXPECT_NEAR(distances[at], beyond.max(0).matrix().norm() + std::min(0.0, beyond.maxCoeff()), 1e-4) << at;
  }
  EXPECT_TRUE(std::isnan(distances.back()));
}

TEST(Distances, OnGroundTheyAreHeightsUnlessTheScannerStoodBelow) {
  Random random(0);
  Points slope(4000);
  for (Point& point : slope) {
    point.x() = random.uniform(0, 10);
    point.y() = random.uniform(0, 10);
    point.z() = 0.75 * point.x();
  }
  const Points points = {{4, 5, 4}, {4, 5, 2}, {4, 12, 3}};
  CloudView target = generator::view(slope);
  for (const double front : {1, -1}) {
    const std::vector<float> distances = signed_distances(generator::view(points), target, kIdentity);
    EXPECT_NEAR(distances[0], 0.8 * front, 1e-4);
    EXPECT_NEAR(distances[1], -0.8 * front, 1e-4);
    EXPECT_TRUE(std::isnan(distances[2]));
    target.viewpoint = {5, 5, -20};
  }
  EXPECT_TRUE(is_refused([&] { signed_distances(PreparedCloud(target), target, kIdentity); }, "prepared"));
}

TEST(Distances, AnExceptionFromThePollEndsThem) {
  const Pair pair = generator::scans(1, 3000);
  const Points many(100'000, pair.target.front());
  int polls = 0;
  const auto stop_at_second = [&] {
    if (++polls == 2) throw std::runtime_error("stopped");
  };
  EXPECT_TRUE(is_refused<std::runtime_error>(
      [&] {
        signed_distances(generator::view(many), generator::view(pair.target), kIdentity, 0, stop_at_second);
      },
      "stopped"));
}

TEST(DistanceStatistics, LeaveOutWhatHasNoDistance) {
  const DistanceStatistics found = statistics_of({3, NAN, -1, 0, 2, -4}, 2);
  EXPECT_EQ(std::pair(found.count, found.unmeasured), (std::pair<std::size_t, std::size_t>(5, 1)));
  EXPECT_EQ((std::array{found.mean, found.rms, found.min, found.max}),
            (std::array{0.0, std::sqrt(6), -4.0, 3.0}));
  EXPECT_DOUBLE_EQ(found.percentiles.at(5), -3.4);
  EXPECT_EQ(found.percentiles.at(75), 2);
  EXPECT_EQ(found.share_within, 0.6);
  EXPECT_TRUE(std::isnan(statistics_of({NAN}, 1).mean));
  EXPECT_EQ(statistics_of({7}).percentiles.at(99), 7);
  EXPECT_TRUE(is_refused([] { statistics_of({1}, 0); }, "positive"));
}

TEST(DistanceStatistics, ComeWithAResultIfTheOptionsAsk) {
  const Pair pair = generator::scans(1, 3000);
  EXPECT_FALSE(run(pair).distances);
  Options options;
  options.within = 0.02;
  const Result result = run(pair, options);
  const std::vector<float> distances =
      signed_distances(generator::view(pair.source), generator::view(pair.target), result.transform);
  EXPECT_EQ(result.distances.value().share_within, statistics_of(distances, 0.02).share_within);
}

}  // namespace
}  // namespace pcl::concave::test
