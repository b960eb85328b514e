// What the caller says besides the points: a guess, a viewpoint and normals. Right ones help, and wrong ones
// do no harm.

#include "support/registering.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

/// The truth, turned about an axis through the middle of the room.
Options guessing(const Pair& pair, double degrees, const Point& axis) {
  Options options;
  options.guess = generator::as_transform(Eigen::AngleAxisd(degrees * M_PI / 180, axis.normalized()) *
                                          pair.target_from_source);
  return options;
}

TEST(Guess, ACloseOneIsKeptAtLowOverlap) {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    const Pair pair = room_views(seed, 1.05);
    const Options options = guessing(pair, 1, {1, 2, 3});
    const Pair nearly_aligned{generator::moved(pair.source, generator::as_pose(options.guess)), pair.target,
                              pair.target_from_source * generator::as_pose(options.guess).inverse()};
    for (const auto& [given, result] :
         {std::pair(pair, run(pair, options)), {nearly_aligned, run(nearly_aligned)}}) {
      EXPECT_TRUE(result.converged) << seed << ": " << result.reason;
      EXPECT_LT(given.error(result.transform), 0.02) << seed;
      EXPECT_LT(result.overlap, 0.35) << seed;
    }
  }
}

TEST(Guess, AWrongOneIsOvercome) {
  Random random(1);
  for (const int degrees : {20, 45, 90, 135, 180}) {
    const Pair room = room_views(degrees, 0.5), object = generator::scans(degrees, 4000);
    const Point axis = generator::scatter(1, 3, random).front();
    EXPECT_TRUE(aligns(object, run(object, guessing(object, degrees, axis)))) << degrees;
    EXPECT_TRUE(aligns(room, run(room, guessing(room, degrees, axis)))) << degrees;
    EXPECT_TRUE(aligns(room, run(room, guessing(room, degrees, Point::UnitZ()))))
        << degrees << ", floor on floor";
  }
}

TEST(Hints, WrongViewpointsAndNormalsDoNoHarm) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    Random random(seed);
    const Pair pair = room_views(seed, 0.8);
    ASSERT_TRUE(aligns(pair, run(pair))) << seed;
    CloudView source = generator::view(pair.source), target = generator::view(pair.target);
    Points normals = generator::scatter(pair.source.size(), 3, random);
    normals[0].x() = NAN;
    source.normals = target.normals = normals.data();
    source.viewpoint = {0, 0, 0};
    target.viewpoint = {random.uniform(-9, 9), random.uniform(-9, 9), -2};
    EXPECT_TRUE(aligns(pair, register_clouds(source, target))) << seed;
  }
}

TEST(Hints, ViewpointsChooseBetweenAPoseAndItsFlip) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    Random random(seed);
    // Turned over about x, this surface is the same.
    const auto sample = [&] {
      Points points(10'000);
      for (Point& point : points) {
        const double x = random.uniform(0, 3), y = random.uniform(-1, 1);
        point = {x, y, 0.3 * std::sin(3 * y) * std::cos(x * x) + 0.001 * random.normal()};
      }
      return points;
    };
    const Points seen = sample();
    const Pair pair = scrambled(seen, sample(), random);
    CloudView source = generator::view(pair.source), target = generator::view(pair.target);
    const Point eye = pair.target_from_source.inverse() * Point(1, 0, 9);
    source.viewpoint = {eye.x(), eye.y(), eye.z()};
    target.viewpoint = {2, 0, 9};
    EXPECT_LT(pair.error(register_clouds(source, target).transform), 0.01) << seed;
    // Seen from below, the same points must be turned over. So it is the viewpoint that chooses, not luck.
    target.viewpoint = {2, 0, -9};
    const Pair flipped{pair.source, pair.target,
                       Eigen::AngleAxisd(M_PI, Point::UnitX()) * pair.target_from_source};
    EXPECT_LT(flipped.error(register_clouds(source, target).transform), 0.01) << seed;
  }
}

}  // namespace
}  // namespace pcl::concave::test
