// Where a scanner stood, and what it says against a pose.

#include "problem/surface_pair.h"
#include "support/registering.h"
#include "support/scenes.h"
#include "verify/contact_statistics.h"

namespace pcl::concave::test {
namespace {

/// The surfaces of two clouds, and the pose that leaves both where they are.
struct AsTheyLie {
  AsTheyLie(const Points& source, const Points& target)
      : problem(prepare_problem(generator::view(source), generator::view(target), {}, control)
                    .in_callers_order()),
        pair(problem),
        pose(problem.normalised(kIdentity)) {}

  Viewpoint at(const Point& eye, const Scan& scan) const {
    return {((eye - scan.frame.centre) / scan.frame.unit).cast<float>()};
  }

  SightStatistics seen_from(const Point& own_eye, const Point& their_eye) const {
    const FreeSpaces own = {{pair.source, at(own_eye, problem.source), 3}},
                     theirs = {{pair.target, at(their_eye, problem.target), 3}};
    const Views views{own, theirs, true};
    return ContactStatistics(SurfelSample(pair.source.surfels), pair.target, &views, pose, pair.target.voxel)
        .sight;
  }

  Control control = Control::on_one_thread();
  Problem problem;
  SurfacePair pair;
  Pose pose;
};

/// A floor of 4 by 4 units at this height, and a wall one unit high at x = 2.
Points floor_and_wall(double height, Random& random) {
  Points points;
  for (int count = 0; count < 20'000; ++count) {
    const double along = random.uniform(-2, 3), y = random.uniform(-2, 2);
    points.emplace_back(std::min(along, 2.0), y, height + std::max(0.0, along - 2));
  }
  return points;
}

TEST(Viewpoints, AConvexThingIsSeenFromOutside) {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    Random random(seed);
    Mesh box;
    box.add_box(-Point::Ones(), Point::Ones());
    const Point eye = Point(3, 3, 3) + 0.5 * generator::scatter(1, 3, random).front();
    const Points seen = scan(box, {eye, Point::Zero(), 0.4, 0.002, 40'000}, random);
    const AsTheyLie both(seen, seen);
    const std::vector<Viewpoint> found = find_viewpoints(both.pair.target, std::nullopt, 3, both.control);
    ASSERT_FALSE(found.empty());
    EXPECT_GT(both.problem.target.frame.place_of(found.front().eye.cast<double>()).minCoeff(), 1) << seed;
  }
}

TEST(Sight, ScannersOnEitherSideAreOpposed) {
  Random random(0);
  const Points source = floor_and_wall(0, random);
  const AsTheyLie both(source, floor_and_wall(0, random));
  EXPECT_LT(both.seen_from({0, 1, 2}, {-1, 0, 3}).opposed[0][0], 0.01);
  EXPECT_GT(both.seen_from({4, 0, -3}, {-1, 0, 3}).opposed[0][0], 0.99);
}

TEST(Sight, AWholeFloorInFreeSpaceIsAboutOneFacet) {
  Random random(1);
  const Points source = floor_and_wall(0.6, random);
  const AsTheyLie both(source, floor_and_wall(0, random));
  const SightStatistics sight = both.seen_from({0, 0, 30}, {0, 0, 30});
  EXPECT_GT(sight.seen_through[0], 0.5 * static_cast<double>(both.pair.source.surfels.size()));
  EXPECT_NEAR(sight.facets_seen_through[0], 1, 0.5);
  EXPECT_EQ(sight.beyond, 0);
}

TEST(Sight, WhatLiesUnderAFloorIsBeyondIt) {
  Random random(2);
  const Points source = floor_and_wall(-2, random);
  // The floor is four fifths of the target, and all of the source is under it.
  EXPECT_NEAR(AsTheyLie(source, floor_and_wall(0, random)).seen_from({0, 0, 3}, {0, 0, 3}).beyond, 0.8, 0.05);
}

}  // namespace
}  // namespace pcl::concave::test
