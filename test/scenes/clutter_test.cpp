// Right poses that much of a cloud does not support, and wrong ones that all of a tiny cloud does.

#include "support/registering.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

/// A turn of a laser scanner in the plane z = 0.
Points laser_scan(const Mesh& walls, const Point& eye, Random& random) {
  constexpr int kBeams = 720;
  Points points;
  for (int beam = 0; beam < kBeams; ++beam) {
    const double angle = 2 * M_PI * beam / kBeams;
    const Point hit =
        scan(walls, {eye, eye + Point(std::cos(angle), std::sin(angle), 0), 0, 0.005, 1}, random).front();
    points.emplace_back(hit.x(), hit.y(), 0);
  }
  return points;
}

TEST(Clutter, BoxesThatMovedBetweenLaserScansDoNotHideThePose) {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    Random random(seed);
    const auto with_boxes = [&] {
      Mesh room;
      room.add_prism({{-4, -3}, {4, -3}, {5, 0}, {2, 0.5}, {2, 3}, {-4, 2.5}}, -1, 1);
      for (const double x : {-2.5, 2.5}) {
        const Point corner(x + random.uniform(-0.5, 0.5), random.uniform(-2.5, -1.2), -0.5);
        room.add_box(corner, corner + Point(0.7, 0.5, 1));
      }
      return room;
    };
    const Pose truth = generator::random_pose(Model::Rigid, 2, random);
    const Points source = laser_scan(with_boxes(), {0.5, -0.5, 0}, random);
    const Pair pair{generator::moved(source, truth.inverse()),
                    laser_scan(with_boxes(), {-0.5, 0.3, 0}, random), truth};
    EXPECT_TRUE(aligns(pair, run(pair))) << seed;
  }
}

TEST(Clutter, AModelFindsItsPartOnATable) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    Random random(seed);
    const Mesh part = bracket(seed);
    Mesh table = part;
    table.add_box({-3, -3, -0.7}, {3, 3, -0.5});
    table.add_box({1.5, -2, -0.5}, {2.2, random.uniform(-1.5, 0), 0.4});
    table.add_box({-2.4, 1, -0.5}, {random.uniform(-2, -1.5), 2, 0});
    const Pose truth = generator::random_pose(Model::Rigid, 3, random);
    const Mesh model = part.moved(truth.inverse());
    const Pair pair{model.vertices, scan(table, {{4, 6, 6}, Point::Zero(), 0.35, 0.003, 40'000}, random),
                    truth};
    EXPECT_TRUE(aligns(pair, register_clouds(model.view(), generator::view(pair.target)), 2e-3)) << seed;
  }
}

TEST(TinySets, ConvergeWhenTheyMatchAndSeldomWhenTheyDoNot) {
  constexpr int kTrials = 50;
  Random random(1);
  Options quick;
  quick.node_limit = 1;
  int fooled = 0, unrelated = 0;
  for (const int dimension : {2, 3}) {
    for (const std::size_t count : {4, 5, 6, 9}) {
      int missed = 0;
      for (int trial = 0; trial < kTrials; ++trial, ++unrelated) {
        const Points points = generator::scatter(count, dimension, random);
        const Pose truth = generator::random_pose(Model::Rigid, dimension, random);
        Pair pair{generator::moved(points, truth.inverse()), points, truth};
        for (Point& point : pair.target) point += 1e-3 * generator::scatter(1, dimension, random).front();
        missed += aligns(pair, run(pair, quick)) ? 0 : 1;
        const Result result = run({points, generator::scatter(count, dimension, random)}, quick);
        fooled += result.converged ? 1 : 0;
        if (count == 4 && result.verdict == Verdict::NoMatch) {
          EXPECT_EQ(result.cause, Cause::TooFewPoints);
        }
      }
      EXPECT_EQ(missed, 0) << count << " points in " << dimension << "D";
    }
  }
  EXPECT_LE(fooled, unrelated / 100);
}

}  // namespace
}  // namespace pcl::concave::test
