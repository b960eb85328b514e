// Scenes in which what one scan lacks, or neither shows, decides the verdict.

#include "support/registering.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

Mesh with_floor(Mesh mesh, double height, double half) {
  mesh.add_box({-half, -half, height - 0.1}, {half, half, height});
  return mesh;
}

/// Blocks along streets 24 units apart, with no ground.
Mesh buildings(std::uint64_t seed) {
  Random random(seed);
  Mesh mesh;
  for (int lot = 0; lot < 36; ++lot) {
    const int row = lot / 6;
    Point low(24 * (lot % 6 - 3), 24 * (row - 3), 0), size(0, 0, random.uniform(6, 18));
    for (int axis = 0; axis < 2; ++axis)
      low(axis) += random.uniform(3, 7), size(axis) = random.uniform(8, 15);
    mesh.add_box(low, low + size);
  }
  return mesh;
}

Points from_the_street(std::uint64_t seed, Random& random) {
  const Mesh street = with_floor(buildings(seed), 0, 72);
  Points seen;
  for (const Point& ahead : {Point(1, 0, 0), Point(0, 1, 0), Point(-1, 0, 0), Point(0, -1, 0)}) {
    for (const Point& point : scan(street, {{0, 5, 2}, Point(0, 5, 2) + ahead, 1, 0.02, 8000}, random)) {
      if (point.norm() < 40) seen.push_back(point);
    }
  }
  return seen;
}

TEST(Towns, AStreetIsFoundInAModelWithoutGround) {
  for (std::uint64_t seed = 0; seed < 2; ++seed) {
    Random random(seed);
    const Mesh model = buildings(seed);
    const Pair pair = scrambled(from_the_street(seed, random), model.vertices, random);
    EXPECT_TRUE(aligns(pair, register_clouds(generator::view(pair.source), model.view()), 0.004)) << seed;
  }
}

TEST(Towns, AStreetIsFoundFromAboveButNotInAnotherTown) {
  for (std::uint64_t seed = 0; seed < 2; ++seed) {
    Random random(seed);
    const Points above =
        scan(with_floor(buildings(seed), 0, 72), {{0, 1, 7200}, Point::Zero(), 0.01, 0.02, 50'000}, random);
    const Pair pair = scrambled(from_the_street(seed, random), above, random);
    EXPECT_TRUE(aligns(pair, run(pair), 0.006)) << seed;
    EXPECT_FALSE(run({from_the_street(seed + 100, random), above}).converged) << seed;
  }
}

TEST(Tables, APartThatWasTurnedOverIsFound) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    Random random(seed);
    const auto on_table = [&](const Point& down) {
      Points points = generator::scan_object(seed, Point::UnitZ(), 12'000, random);
      const Point east = down.unitOrthogonal(), north = down.cross(east);
      while (points.size() < 26'000) {
        const double x = random.uniform(-3.5, 3.5), y = random.uniform(-3.5, 3.5);
        points.emplace_back((1.3 + 0.002 * random.normal()) * down + x * east + y * north);
      }
      return points;
    };
    const Points upright = on_table(-Point::UnitZ());
    const Pair pair = scrambled(upright, on_table(Point::UnitX()), random);
    EXPECT_TRUE(aligns(pair, run(pair))) << seed;
  }
}

TEST(HiddenSides, ABoxSeenFromOppositeSidesHasTheTruthAmongItsPoses) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    Random random(seed);
    Mesh box;
    box.add_box({-0.5, -0.3, 0}, {0.5, 0.3, random.uniform(0.5, 0.9)});
    const Mesh scene = with_floor(box, 0, 4);
    const Points front = scan(scene, {{1.3, 1.2, 1.9}, {0, 0, 0.3}, 0.5}, random);
    const Pair pair = scrambled(front, scan(scene, {{-1.2, -1.35, 1.8}, {0, 0, 0.3}, 0.5}, random), random);
    const Result result = run(pair);
    EXPECT_EQ(result.verdict, Verdict::Ambiguous) << seed;
    double least = pair.error(result.transform);
    for (const Transform& rival : result.rivals) least = std::min(least, pair.error(rival));
    EXPECT_LT(least, 0.05) << seed;
  }
}

TEST(Tilt, ALevelModelNamesItAndGivesTheRigidPoseAsARival) {
  for (const int degrees : {0, 5, 20}) {
    Random random(degrees);
    const Pose truth(Eigen::AngleAxisd(1, Point::UnitZ()) *
                     Eigen::AngleAxisd(degrees * M_PI / 180, Point::UnitX()));
    const Points source = generator::moved(town(1, {10, 0}, 90, random), truth.inverse());
    const Pair pair{source, town(1, {0, 0}, 90, random), truth};
    const Result result = run(pair, with_model(Model::Yaw));
    if (degrees == 0) {
      EXPECT_TRUE(aligns(pair, result));
      continue;
    }
    EXPECT_EQ(result.verdict, Verdict::Ambiguous);
    EXPECT_FALSE(result.converged);
    EXPECT_NE(result.reason.find("tilted by about " + std::to_string(degrees)), std::string::npos)
        << result.reason;
    ASSERT_EQ(result.rivals.size(), 1U);
    EXPECT_LT(pair.error(result.rivals.front()), 0.02);
  }
}

TEST(Start, OnlyAGuessSparesTheVote) {
  Pair pair = generator::scans(1, 6000);
  pair.source = pair.target;
  for (const bool guessed : {false, true}) {
    bool voted = false;
    Options options;
    options.identity_is_guess = guessed;
    options.trace = [&](const TraceRecord& record) {
      voted = voted || std::string_view(record.stage) == "propose";
    };
    EXPECT_TRUE(run(pair, options).converged);
    EXPECT_NE(voted, guessed);
  }
}

}  // namespace
}  // namespace pcl::concave::test
