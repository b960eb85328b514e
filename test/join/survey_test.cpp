// Whole joins with marks, control points and kept scans.

#include "floor_plan.h"
#include "street_survey.h"
#include "support/registering.h"

namespace pcl::concave::test {
namespace {

testing::AssertionResult warns_only_of(const JoinResult& result, const std::string& cause) {
  if (result.warnings.size() == 1 && result.warnings[0].find(cause) != std::string::npos)
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << testing::PrintToString(result.warnings);
}

class Surveying : public testing::Test {
 protected:
  Surveying() { options.marks = street.marks, options.control = street.control; }

  JoinResult joined() const { return join_clouds(street.views(), options); }

  testing::AssertionResult refuses(const std::string& cause) const {
    return is_refused([&] { joined(); }, cause);
  }

  double worst_on_grid(const JoinResult& result) const {
    double worst = 0;
    for (std::size_t scan = 0; scan < result.scans.size(); ++scan) {
      const Pose found = as_pose(result.scans[scan].transform);
      worst = std::max(worst, Spread(street.scans[scan]).displacement(found, street.scene_from_scan[scan]));
    }
    return worst;
  }

  /// A point is given by its place in the frame of the first scan.
  void mark(std::size_t scan, const std::string& name, const Point& place, double error = 0.002) {
    Point own = inverted(street.scene_from_scan[scan]) * (street.scene_from_scan[0] * place);
    own += error * Point{random.normal(), random.normal(), random.normal()};
    options.marks.push_back({scan, name, {own.x(), own.y(), own.z()}});
  }
  void survey(const std::string& name, const Point& place) {
    const Point on_grid = street.scene_from_scan[0] * place;
    options.control.push_back({name, {on_grid.x(), on_grid.y(), on_grid.z()}});
  }
  void survey_from(std::size_t scan, const Points& places) {
    for (const Point& place : places) {
      const std::string name = "Q" + std::to_string(options.control.size());
      mark(scan, name, place), survey(name, place);
    }
  }
  void keep_apart(const std::vector<std::size_t>& some, const std::vector<std::size_t>& others) {
    for (const std::size_t scan : some) {
      for (const std::size_t other : others) options.no_link.push_back({scan, other});
    }
  }
  void exchange_northing_and_easting() {
    for (ControlPoint& point : options.control) std::swap(point.position[0], point.position[1]);
  }

  generator::StreetSurvey street{1, {4, 30'000}};
  JoinOptions options;
  Random random{1};
  const Points triangle = {{8, 1, -1.5}, {-6, 7, -1.5}, {-2, -9, -1.5}};
};

TEST_F(Surveying, ControlPutsTheModelOnTheGrid) {
  options.control[0].name = "p1";
  options.control.push_back({"far away", {1, 2, 3}});
  const JoinResult result = joined();
  EXPECT_LT(worst_on_grid(result), 0.015);
  EXPECT_TRUE(result.warnings.empty());
  for (std::size_t at = 0; at < street.control.size(); ++at) {
    const ControlResidual& point = result.control[at];
    const MarkedPoint& marked = street.marks[at];
    const Point residual = as_pose(result.scans[marked.scan].transform) * Point(marked.position.data()) -
                           Point(street.control[at].position.data());
    EXPECT_LT((Point(point.residual.value().data()) - residual).norm(), 1e-7);
    EXPECT_EQ(point.used, !street.control[at].is_check);
    EXPECT_EQ(std::isnan(point.limit), point.used);
    EXPECT_TRUE(result.scans[marked.scan].on_grid);
  }
  EXPECT_FALSE(result.control.back().residual);
  EXPECT_EQ(result.control.back().fault, "no scan marks it");
}

TEST_F(Surveying, ACheckPointMovesNothingAndABlunderIsNamed) {
  options.control[4].position[2] += 0.3;
  const JoinResult result = joined();
  EXPECT_NE(result.control[4].fault.find("blunder"), std::string::npos);
  EXPECT_NEAR(result.control[4].residual.value()[2], -0.3, 0.02);
  EXPECT_LT(worst_on_grid(result), 0.015);
  options.control[2].position[0] += 100;
  options.threads = 1;
  EXPECT_LT(Spread(street.scans[1])
                .displacement(as_pose(joined().scans[1].transform), as_pose(result.scans[1].transform)),
            1e-6);
}

TEST_F(Surveying, ControlThatCannotPlaceTheModelIsRefusedWithTheCause) {
  exchange_northing_and_easting();
  EXPECT_TRUE(refuses("northing"));
  options.control = street.control;
  for (ControlPoint& point : options.control) Point::Map(point.position.data()) /= 0.3048;
  EXPECT_TRUE(refuses("scaled by 3.28"));
  options.control = {street.control[0], street.control[1], street.control[2]};
  EXPECT_TRUE(refuses("too few"));
  options.control.push_back({"P1", {0, 0, 0}});
  EXPECT_TRUE(refuses("have the name 'P1'"));
  options.control.clear();
  survey_from(0, {{1, 1, 0}, {5, 5.02, 0}, {-7, -7, 0}, {9, 9, 0.03}});
  EXPECT_TRUE(refuses("one line"));
  options.marks.clear();
  EXPECT_TRUE(refuses("need marks"));
}

TEST_F(Surveying, ThreePointsWithNorthingFirstDoNotTurnTheModelOver) {
  options = {};
  survey_from(1, triangle);
  EXPECT_LT(worst_on_grid(joined()), 0.05);
  exchange_northing_and_easting();
  EXPECT_TRUE(refuses("northing"));
}

TEST_F(Surveying, NamesThatDifferOnlyInCaseAreTwoPointsWhereTheControlHasBoth) {
  options.control[0].name = options.marks[0].name = "a";
  options.control[7].name = options.marks[7].name = "A";
  const JoinResult result = joined();
  EXPECT_TRUE(result.control[0].used && result.control[7].used);
}

TEST_F(Surveying, GroupsWithoutALinkArePlacedByTheirOwnControlOrByAMarkThatTheyShare) {
  options = {};
  keep_apart({0, 1}, {2, 3});
  survey_from(0, triangle);
  survey_from(3, {{10, 20, 3}, {-20, 5, 0}});
  JoinResult result = joined();
  ASSERT_EQ(result.groups, 2U);
  EXPECT_TRUE(result.scans[1].on_grid && !result.scans[2].on_grid);
  EXPECT_TRUE(warns_only_of(result, "too few"));
  for (const std::size_t scan : {1, 2}) mark(scan, "tie", {5, -12, 2});
  result = joined();
  EXPECT_EQ(result.groups, 1U);
  EXPECT_LT(worst_on_grid(result), 0.05);
}

TEST_F(Surveying, MarksThatAreSpreadOverTwoGroupsJoinThem) {
  options = {};
  keep_apart({0, 1}, {2, 3});
  for (std::size_t at = 0; at < 2; ++at)
    mark(at, "T" + std::to_string(at), triangle[at]), mark(2 + at, "t" + std::to_string(at), triangle[at]);
  EXPECT_TRUE(warns_only_of(joined(), "too few"));
  mark(0, "last", triangle[2]), mark(3, "last", triangle[2]);
  const JoinResult result = joined();
  ASSERT_EQ(result.groups, 1U);
  EXPECT_LT(street.errors(result)[3], 0.05);
  for (const JoinLink& link : result.links) EXPECT_EQ(link.source / 2, link.target / 2);
}

TEST_F(Surveying, TheScansOwnPointsRefineRoughMarks) {
  street.scans = {street.scans[0], street.scans[1]};
  options = {};
  for (std::size_t at = 0; at < 6; ++at) mark(at % 2, std::to_string(at / 2), triangle[at / 2], 0.08);
  EXPECT_LT(street.errors(joined())[1], 0.01);
  options.no_link = {{0, 1}};
  const JoinResult by_marks_alone = joined();
  EXPECT_EQ(by_marks_alone.groups, 1U);
  EXPECT_GT(street.errors(by_marks_alone)[1], 0.05);
  EXPECT_GT(by_marks_alone.scans[1].translation_deviation, 0.02);
}

TEST_F(Surveying, ControlGivesScansOfUnknownScaleTheirSize) {
  options.model = Model::Similarity;
  for (std::size_t scan = 0; scan < 4; ++scan) {
    const double factor = std::pow(7, scan);
    for (Point& point : street.scans[scan]) point /= factor;
    street.scene_from_scan[scan].scale(factor);
  }
  for (MarkedPoint& each : options.marks) Point::Map(each.position.data()) /= std::pow(7, each.scan);
  const JoinResult result = joined();
  EXPECT_LT(worst_on_grid(result), 0.03);
  for (const ControlResidual& point : result.control)
    EXPECT_LT(Point(point.residual.value().data()).norm(), 0.03);
}

TEST_F(Surveying, TwoPointsPlaceScansInAPlane) {
  const Points sweep = generator::FloorPlan(1).sweep(3, random);
  const Pose truth(Eigen::Translation3d(4e5, 5e6, 0) * Eigen::AngleAxisd(2, Point::UnitZ()));
  options = {};
  for (const Point& place : {sweep.front(), sweep[sweep.size() / 2]}) {
    const std::string name = std::to_string(options.marks.size());
    options.marks.push_back({0, name, {place.x(), place.y(), 0}});
    options.control.push_back({name, {(truth * place).x(), (truth * place).y(), 0}});
  }
  const JoinResult result = join_clouds({generator::view(sweep)}, options);
  EXPECT_LT(Spread(sweep).displacement(as_pose(result.scans[0].transform), truth), 1e-6);
  EXPECT_TRUE(warns_only_of(result, "exchanged"));
}

TEST_F(Surveying, KeptScansStayAndOnlyTheNewAreSearched) {
  const std::vector<CloudView> views = street.views();
  options.marks.resize(6), options.control.resize(6);
  const JoinResult monday = join_clouds({views[0], views[1], views[2]}, options);
  options = {};
  options.keep = monday;
  std::size_t searches = 0;
  options.progress = [&](const JoinProgress& now) { searches = now.pairs; };
  const JoinResult tuesday = joined();
  EXPECT_LE(searches, 3U);
  for (std::size_t scan = 0; scan < 3; ++scan) {
    EXPECT_EQ(tuesday.scans[scan].transform, monday.scans[scan].transform);
    EXPECT_EQ(tuesday.scans[scan].translation_deviation, monday.scans[scan].translation_deviation);
  }
  EXPECT_TRUE(tuesday.scans[2].kept && !tuesday.scans[3].kept && tuesday.scans[3].on_grid);
  EXPECT_LT(worst_on_grid(tuesday), 0.03);
  EXPECT_EQ(tuesday.control.size(), 6U);
  EXPECT_EQ(tuesday.links.front().information, monday.links.front().information);

  options.marks = street.marks, options.control = street.control;
  const JoinResult controlled = joined();
  EXPECT_EQ(controlled.scans[0].transform, monday.scans[0].transform);
  EXPECT_TRUE(controlled.control[7].used);
  for (ControlPoint& point : options.control) point.position[0] += 50;
  EXPECT_TRUE(refuses("not in the frame of the kept scans"));
}

TEST_F(Surveying, OfTwoKeptGroupsTheSmallerMovesOnceTheyAreJoined) {
  const generator::StreetSurvey longer(1, {6, 30'000});
  const std::vector<CloudView> views = longer.views();
  options = {};
  keep_apart({0, 1}, {2, 3, 4});
  const JoinResult monday = join_clouds({views[0], views[1], views[3], views[4], views[5]}, options);
  ASSERT_EQ(monday.groups, 2U);
  options = {};
  options.keep = monday, options.keep_positions = {0, 1, 3, 4, 5};
  const JoinResult tuesday = join_clouds(views, options);
  ASSERT_EQ(tuesday.groups, 1U);
  EXPECT_EQ(tuesday.scans[5].transform, monday.scans[4].transform);
  EXPECT_FALSE(tuesday.scans[0].kept);
  EXPECT_LT(longer.error(tuesday.scans[0].transform, 0, 3), 0.05);
}

TEST_F(Surveying, AScanThatHasChangedIsNotGivenItsOldTransform) {
  options = {};
  options.keep = joined();
  street.scans[2] = generator::moved(street.scans[2], Pose(Eigen::Translation3d(1, 0, 0)));
  street.scene_from_scan[2].translate(Point(-1, 0, 0));
  const JoinResult result = joined();
  EXPECT_TRUE(warns_only_of(result, "counts as new"));
  EXPECT_LT(street.errors(result)[2], 0.02);
}

TEST_F(Surveying, AJoinThatIsStoppedAtOnceStillAnswers) {
  options.keep = joined();
  options.time_limit = 0;
  EXPECT_TRUE(joined().interrupted);
  options.keep.reset();
  EXPECT_FALSE(joined().scans[0].on_grid);
}

TEST(StatedDeviations, CoverTheErrorsOfAScannerThatIsOutOfCalibration) {
  double errors = 0, deviations = 0;
  for (int seed = 11; seed < 15; ++seed) {
    const generator::StreetSurvey street(seed, {5, 60'000});
    const JoinResult result = join_clouds(street.views());
    const Point centre(result.scans[4].centre.data());
    const Point truth = inverted(street.scene_from_scan[0]) * (street.scene_from_scan[4] * centre);
    errors += (as_pose(result.scans[4].transform) * centre - truth).squaredNorm();
    deviations += std::pow(result.scans[4].translation_deviation, 2);
  }
  EXPECT_NEAR(std::log(errors / deviations) / 2, 0, std::log(2));
}

}  // namespace
}  // namespace pcl::concave::test
