// Joins of the kinds of set that are not scans of one size from one scanner.

#include <algorithm>

#include "floor_plan.h"
#include "meshes.h"
#include "support/city.h"
#include "support/registering.h"
#include "surveys.h"

namespace pcl::concave::test {
namespace {

using generator::Survey;

testing::AssertionResult is_joined(const Survey& survey, const JoinResult& result, double within) {
  const std::vector<double> errors = survey.errors(result);
  const double largest = *std::max_element(errors.begin(), errors.end());
  if (result.groups == 1 && largest < within) return testing::AssertionSuccess();
  return testing::AssertionFailure() << result.groups << " groups, and an error of " << largest;
}

/// A hall of 14 by 9 metres, whose walls are always the same.
generator::Mesh storey(Random& furniture) {
  generator::Mesh hall;
  for (const double floor : {-0.1, 2.8}) hall.add_box({0, 0, floor}, {14, 9, floor + 0.1});
  for (const double x : {-0.1, 14.0}) hall.add_box({x, 0, 0}, {x + 0.1, 9, 2.8});
  for (const double y : {-0.1, 9.0}) hall.add_box({0, y, 0}, {14, y + 0.1, 2.8});
  hall.add_box({0, 0, 0}, {2.5, 2, 2.8});
  hall.add_box({5, 7.5, 0}, {6, 9, 2.8});
  hall.add_box({9, 0, 0}, {9.4, 3, 2.8});
  hall.add_box({12.5, 6, 0}, {14, 7, 2.8});
  for (int piece = 0; piece < 12; ++piece) {
    const Point corner{furniture.uniform(0, 13), furniture.uniform(0, 2.5) + (piece % 2 == 0 ? 0 : 5.5), 0};
    hall.add_box(corner, corner + Point{furniture.uniform(0.5, 1.5), furniture.uniform(0.5, 1),
                                        furniture.uniform(0.7, 2)});
  }
  return hall;
}

Points panorama(const generator::Mesh& mesh, const Point& eye, Random& random) {
  Points all;
  for (int face = 0; face < 6; ++face) {
    const Point aim = eye + (face < 3 ? 1 : -1) * Point::Unit(face % 3);
    const Points seen = generator::scan(mesh, {eye, aim, 1, 0.004, 2500}, random);
    all.insert(all.end(), seen.begin(), seen.end());
  }
  return all;
}

TEST(JoinKinds, CrossingsThatLookAlikeStayApartHoweverManySweepsAgree) {
  constexpr std::size_t kSweeps = 12;
  const City city(1, 7, true, 49);
  Random random(1);
  Survey survey;
  for (const Point& crossing : {Point(80, 80, 1.8), Point(320, 80, 1.8), Point(160, 400, 1.8)}) {
    for (std::size_t sweep = 0; sweep < kSweeps; ++sweep) {
      const Point eye = crossing + Point(2 * static_cast<double>(sweep) - 11, random.normal(), 0);
      survey.add(city.sweep_from(eye, 32, 720, random), Model::Yaw, 3, random);
    }
  }
  const JoinResult result = join_clouds(survey.views());
  for (std::size_t scan = 0; scan < result.scans.size(); ++scan)
    EXPECT_EQ(result.scans[scan].group, scan / kSweeps);
}

TEST(JoinKinds, TwoStoreysWithOnePlanStayApart) {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    Random random(seed);
    Survey survey;
    for (int floor = 0; floor < 2; ++floor) {
      const generator::Mesh hall = storey(random);
      for (const double x : {4, 6, 8})
        survey.add(panorama(hall, {x, 4.5, 1.5}, random), Model::Yaw, 3, random);
    }
    const JoinResult result = join_clouds(survey.views());
    for (std::size_t scan = 0; scan < 6; ++scan) EXPECT_EQ(result.scans[scan].group, scan / 3) << seed;
    ASSERT_EQ(result.needed.size(), 1U);
    EXPECT_NE(result.needed[0].reason.find("two storeys"), std::string::npos) << result.needed[0].reason;
    EXPECT_LT(result.needed[0].probability, 0.2);
  }
}

TEST(JoinKinds, TwoScansAreJoinedIfTheirPairIsBelieved) {
  int believed = 0;
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    Survey survey = generator::turntable(seed, 4, 3000);
    survey.scans.resize(2);
    const Result alone = register_clouds(generator::view(survey.scans[0]), generator::view(survey.scans[1]));
    if (alone.probability < 0.95) continue;
    ++believed;
    EXPECT_TRUE(is_joined(survey, join_clouds(survey.views()), 0.02)) << seed;
  }
  EXPECT_GE(believed, 3);
}

TEST(JoinKinds, SmallDenseScansAreJoinedToAWideSparseOne) {
  Random random(1);
  Survey survey;
  Points wide;
  for (const Point& point : generator::town(1, {0, 0}, 240, random)) {
    if (random.below(3) == 0) wide.push_back(point);
  }
  survey.add(wide, Model::Rigid, 3, random);
  for (const double corner : {20, 140})
    survey.add(generator::town(1, {corner, corner}, 70, random), Model::Rigid, 3, random);
  EXPECT_TRUE(is_joined(survey, join_clouds(survey.views()), 0.5));
}

TEST(JoinKinds, TilesThatLieNearlyInPlaceNeedNoPoses) {
  for (const Point& origin : {Point(0, 0, 0), Point(650'000, 6'860'000, 40)}) {
    Random random(1);
    Survey survey;
    for (int tile = 0; tile < 6; ++tile) {
      // They overlap by an eighth.
      const Points seen = generator::town(3, 105 * Eigen::Vector2d(tile % 3, tile < 3 ? 0 : 1), 120, random);
      const Pose out_of_place(Eigen::Translation3d(
          origin + Point{random.uniform(-2, 2), random.uniform(-2, 2), random.normal()}));
      survey.scans.push_back(generator::moved(seen, out_of_place));
      survey.scene_from_scan.push_back(inverted(out_of_place));
    }
    EXPECT_TRUE(is_joined(survey, join_clouds(survey.views()), 0.7)) << origin.x();
  }
}

TEST(JoinKinds, EachScanGetsItsOwnScaleUnderASimilarity) {
  Random random(2);
  const generator::FloorPlan plan(2);
  Survey sweeps;
  for (int sweep = 0; sweep < 4; ++sweep) sweeps.add(plan.sweep(3, random), Model::Rigid, 2, random);
  for (auto [survey, dimension, within] :
       {std::tuple(generator::turntable(1, 7), 3, 0.005), std::tuple(sweeps, 2, 0.05)}) {
    for (std::size_t scan = 1; scan < survey.scans.size(); ++scan) {
      const double scale = std::pow(30, random.uniform(-1, 1));
      const Pose scaling(Eigen::Scaling(scale, scale, dimension == 3 ? scale : 1));
      survey.scans[scan] = generator::moved(survey.scans[scan], scaling);
      survey.scene_from_scan[scan] = survey.scene_from_scan[scan] * inverted(scaling);
    }
    JoinOptions options;
    options.model = Model::Similarity;
    const JoinResult result = join_clouds(survey.views(), options);
    EXPECT_TRUE(is_joined(survey, result, within));
    for (const JoinedScan& scan : result.scans) {
      EXPECT_LT(scan.translation_deviation, within);
      EXPECT_TRUE(dimension == 3 || std::abs(scan.transform[10] - 1) < 1e-12);
    }
    // The poses of a join are good rough poses for the next.
    for (const JoinedScan& scan : result.scans) options.poses.push_back(scan.transform);
    EXPECT_TRUE(is_joined(survey, join_clouds(survey.views(), options), within));
  }
}

}  // namespace
}  // namespace pcl::concave::test
