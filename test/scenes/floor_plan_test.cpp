// A 2D scan on a floor plan.

#include "support/probing.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

TEST(FloorPlan, AFurnishedRoomIsPlacedAndTheOthersAreRuledOut) {
  int exhaustive = 0;
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    Random random(seed);
    const generator::FloorPlan plan(seed, 3);
    const Pair pair = lost_in(plan, random.below(plan.rooms()), random);
    const Result result = run(pair);
    EXPECT_TRUE(aligns(pair, result, 0.003)) << seed;
    exhaustive += result.exhaustive ? 1 : 0;
    const PreparedCloud prepared(generator::view(pair.target));
    EXPECT_EQ(register_clouds(generator::view(pair.source), prepared).transform, result.transform);
  }
  EXPECT_GE(exhaustive, 9);
}

TEST(FloorPlan, EveryRoomThatIsAlikeIsARivalUnlessALimitExcludesIt) {
  Random random(1);
  const Pair pair = lost_in(generator::FloorPlan(1, 1, true), 4, random);
  const Result result = run(pair);
  EXPECT_EQ(result.verdict, Verdict::Ambiguous);
  EXPECT_TRUE(result.exhaustive);
  // The rooms at the ends of the row have no corridor to one side.
  for (int rooms = -3; rooms <= 4; ++rooms)
    EXPECT_TRUE(is_reported(Eigen::Translation3d(4 * rooms, 0, 0) * pair.target_from_source, pair, result))
        << rooms;

  Options options;
  options.guess = generator::as_transform(Eigen::Translation3d(1.2, 1.2, 0) * pair.target_from_source);
  options.max_translation = 2;
  const Result limited = run(pair, options);
  EXPECT_TRUE(aligns(pair, limited, 0.003));
  EXPECT_TRUE(limited.exhaustive);
}

TEST(FloorPlan, ACurveOfPointsAmongOutliersIsStillMatchedByItsPoints) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    Random random(seed);
    const Points curve = generator::shape(seed, 2, 100);
    Points target = curve;
    for (const Point& outlier : generator::scatter(600, 2, random)) target.emplace_back(2 * outlier);
    const Pose pose = generator::random_pose(Model::Rigid, 2, random);
    const Pair pair{generator::moved(curve, pose.inverse()), target, pose};
    EXPECT_TRUE(aligns(pair, run(pair))) << seed;
  }
}

TEST(FloorPlan, AMirroredPlanIsNamed) {
  Random random(2);
  Pair pair = lost_in(generator::FloorPlan(2), 5, random);
  for (Point& point : pair.target) point.y() *= -1;
  EXPECT_EQ(run(pair).cause, Cause::Mirrored);
}

TEST(FloorPlan, RoomsOfAnotherBuildingSeldomConverge) {
  int converged = 0;
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    Random random(seed);
    Pair pair = lost_in(generator::FloorPlan(seed), seed, random);
    pair.target = generator::FloorPlan(seed + 100).map();
    converged += run(pair).converged ? 1 : 0;
  }
  EXPECT_LE(converged, 1);
}

}  // namespace
}  // namespace pcl::concave::test
