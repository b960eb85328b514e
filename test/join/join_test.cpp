// Whole joins of generated scans, against their true poses.

#include <algorithm>

#include "floor_plan.h"
#include "support/paint.h"
#include "surveys.h"

namespace pcl::concave::test {
namespace {

using generator::Survey;

double largest_error(const Survey& survey, const JoinResult& result) {
  const std::vector<double> errors = survey.errors(result);
  return *std::max_element(errors.begin(), errors.end());
}

std::vector<Transform> transforms_of(const JoinResult& result) {
  std::vector<Transform> all;
  all.reserve(result.scans.size());
  for (const JoinedScan& scan : result.scans) all.push_back(scan.transform);
  return all;
}

Survey shuffled(Survey survey, std::uint64_t seed) {
  Random random(seed);
  survey.shuffle(random);
  return survey;
}

TEST(Join, PlacesShuffledViewsBetterThanTheirPairsDo) {
  double joined = 0, alone = 0, squared_deviations = 0, squared_errors = 0;
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const Survey survey = shuffled(generator::turntable(seed, 9), seed);
    const JoinResult result = join_clouds(survey.views());
    ASSERT_EQ(result.groups, 1U);
    EXPECT_EQ(result.scans[0].transform, kIdentity);
    EXPECT_LT(largest_error(survey, result), 0.003);
    for (const JoinLink& link : result.links) {
      if (!link.used) continue;
      const Pose between = inverted(as_pose(result.scans[link.target].transform)) *
                           as_pose(result.scans[link.source].transform);
      joined += survey.error(as_transform(between), link.source, link.target);
      alone += survey.error(link.transform, link.source, link.target);
      EXPECT_NEAR(link.residual,
                  Spread(survey.scans[link.source]).displacement(between, as_pose(link.transform)), 1e-5);
    }
    for (std::size_t scan = 0; scan < survey.scans.size(); ++scan) {
      const Point centroid = Spread(survey.scans[scan]).centroid;
      const Pose truth = inverted(survey.scene_from_scan[0]) * survey.scene_from_scan[scan];
      EXPECT_TRUE(as_pose(result.scans[scan].transform).linear().isUnitary(1e-12));
      squared_errors += (as_pose(result.scans[scan].transform) * centroid - truth * centroid).squaredNorm();
      squared_deviations += std::pow(result.scans[scan].translation_deviation, 2);
    }
  }
  EXPECT_LT(joined, alone);
  EXPECT_NEAR(std::log(std::sqrt(squared_errors / squared_deviations)), 0, std::log(2.5));
}

TEST(Join, KeepsDifferentThingsApartAndNamesTheLinkNeeded) {
  Survey survey = generator::turntable(1, 6);
  const Survey other = generator::turntable(2, 5);
  survey.scans.insert(survey.scans.end(), other.scans.begin(), other.scans.end());
  survey.scene_from_scan.insert(survey.scene_from_scan.end(), other.scene_from_scan.begin(),
                                other.scene_from_scan.end());
  const JoinResult result = join_clouds(survey.views());
  ASSERT_EQ(result.groups, 2U);
  for (std::size_t scan = 0; scan < 11; ++scan) EXPECT_EQ(result.scans[scan].group, scan < 6 ? 0U : 1U);
  EXPECT_EQ(result.scans[6].transform, kIdentity);
  EXPECT_LT(largest_error(survey, result), 0.005);
  ASSERT_EQ(result.needed.size(), 1U);
  EXPECT_GE(result.needed[0].source, 6U);
  EXPECT_LT(result.needed[0].target, 6U);
  EXPECT_LT(result.needed[0].probability, 0.5);
}

TEST(Join, TriesFewOfAllPairsAndKeepsLevelScansLevel) {
  const Survey survey = shuffled(generator::flight(1, 36, 6, Model::Yaw), 1);
  JoinOptions options;
  options.model = Model::Yaw;
  const JoinResult result = join_clouds(survey.views(), options);
  EXPECT_EQ(result.groups, 1U);
  EXPECT_LT(largest_error(survey, result), 0.3);
  EXPECT_LT(result.links.size(), 36U * 35 / 4);
  for (const JoinedScan& scan : result.scans) EXPECT_NEAR(scan.transform[10], 1, 1e-12);
}

TEST(Join, JoinsSweepsInAPlane) {
  const generator::FloorPlan plan(2);
  Random random(2);
  Survey survey;
  for (int sweep = 0; sweep < 6; ++sweep) survey.add(plan.sweep(3, random), Model::Rigid, 2, random);
  const JoinResult result = join_clouds(survey.views());
  EXPECT_EQ(result.dimension, 2);
  EXPECT_EQ(result.groups, 1U);
  EXPECT_LT(largest_error(survey, result), 0.03);
}

TEST(Join, PlacesViewsOfAFlatWallByItsPaintAlone) {
  Random random(1);
  Survey survey;
  std::vector<std::vector<float>> paints;
  for (const double left : {0.0, 1.6, 0.8, 2.4}) {
    Points seen(12'000);
    for (Point& point : seen)
      point = Point{left + random.uniform(0, 2), random.uniform(0, 1.5), 0.002 * random.normal()};
    paints.push_back(paint(seen, 1));
    survey.add(seen, Model::Rigid, 3, random);
  }
  std::vector<CloudView> views = survey.views();
  for (std::size_t scan = 0; scan < views.size(); ++scan) views[scan].appearance = {paints[scan].data(), 1};
  const JoinResult result = join_clouds(views);
  EXPECT_EQ(result.groups, 1U);
  EXPECT_LT(largest_error(survey, result), 0.02);
  JoinOptions plain;
  plain.ignore_colour = true;
  EXPECT_EQ(join_clouds(views, plain).groups, 4U);
}

TEST(Join, GivesOneAnswerOnAnyThreadsCacheOrWorkers) {
  const Survey survey = shuffled(generator::turntable(4, 7, 3000), 4);
  const std::vector<Transform> usual = transforms_of(join_clouds(survey.views()));
  JoinOptions options;
  options.threads = 1;
  options.cache = 2;
  EXPECT_EQ(transforms_of(join_clouds(survey.views(), options)), usual);

  std::size_t sent = 0;
  options.threads = 3;
  options.run_jobs = [&](const std::vector<std::string>& jobs) {
    std::vector<std::string> answers;
    answers.reserve(jobs.size());
    for (const std::string& job : jobs) answers.push_back(++sent % 3 == 0 ? "" : run_join_job(job));
    EXPECT_TRUE(is_refused([&] { run_join_job(jobs[0].substr(0, jobs[0].size() / 2)); }, "damaged"));
    return answers;
  };
  EXPECT_EQ(transforms_of(join_clouds(survey.views(), options)), usual);
  EXPECT_GE(sent, 3U);
}

TEST(Join, TheOrderOfTheScansChangesNoPose) {
  const Survey survey = generator::flight(2, 9, 3);
  const JoinResult first = join_clouds(survey.views());
  std::vector<CloudView> views = survey.views();
  std::rotate(views.begin(), views.begin() + 4, views.end());
  std::reverse(views.begin(), views.end());
  const JoinResult second = join_clouds(views);
  const auto count_used = [](const JoinResult& result) {
    return std::count_if(result.links.begin(), result.links.end(),
                         [](const JoinLink& link) { return link.used; });
  };
  ASSERT_EQ(count_used(second), count_used(first));
  const auto place_of = [](std::size_t scan) { return (12 - scan) % 9; };
  for (std::size_t scan = 0; scan < 9; ++scan) {
    const Pose between = inverted(as_pose(second.scans[place_of(0)].transform)) *
                         as_pose(second.scans[place_of(scan)].transform);
    EXPECT_LT(Spread(survey.scans[scan]).displacement(between, as_pose(first.scans[scan].transform)), 1e-3);
  }
  for (const JoinLink& link : second.links) EXPECT_LT(link.source, link.target);
}

TEST(Join, AForbiddenLinkIsNeitherSearchedNorTied) {
  const Survey survey = generator::flight(1, 4, 2);
  JoinOptions options;
  options.no_link = {{1, 0}};
  const JoinResult around = join_clouds(survey.views(), options);
  EXPECT_EQ(around.groups, 1U);
  EXPECT_LT(largest_error(survey, around), 0.2);
  for (const JoinLink& link : around.links) EXPECT_GT(link.target, 1U);

  options.no_link = {{1, 0}, {0, 2}, {0, 3}};
  const JoinResult apart = join_clouds(survey.views(), options);
  for (std::size_t scan = 0; scan < 4; ++scan) EXPECT_EQ(apart.scans[scan].group, scan == 0 ? 0U : 1U);
  options.no_link = {{0, 4}};
  EXPECT_TRUE(is_refused([&] { join_clouds(survey.views(), options); }, "not 0 and 4"));
}

TEST(Join, ReadsEachScanOnceIfTheCacheHoldsThem) {
  const Survey survey = generator::turntable(1, 6, 3000);
  std::vector<int> reads(6);
  const auto read = [&](std::size_t scan) {
    ++reads[scan];
    return PreparedCloud(generator::view(survey.scans[scan]));
  };
  EXPECT_EQ(join_clouds(6, read).groups, 1U);
  EXPECT_EQ(reads, std::vector<int>(6, 1));
}

/// Each of these rooms is as like the others as it is like itself.
Survey hotel_room(Random& random) {
  const generator::FloorPlan hotel(1, 1, true);
  Survey survey;
  for (int sweep = 0; sweep < 3; ++sweep) survey.add(hotel.sweep(2, random), Model::Rigid, 2, random);
  return survey;
}

TEST(Join, RoughPosesSettleLookAlikesAndWrongOnesDoNoHarm) {
  Random random(1);
  Survey survey = hotel_room(random);
  JoinOptions options;
  for (const Pose& truth : survey.scene_from_scan)
    options.poses.push_back(as_transform(Eigen::Translation3d(random.uniform(-0.1, 0.1), 0.05, 0) * truth));
  const JoinResult guided = join_clouds(survey.views(), options);
  EXPECT_EQ(guided.groups, 1U);
  EXPECT_LT(largest_error(survey, guided), 0.03);

  survey = generator::turntable(1, 6, 3000);
  options.poses.assign(6, kIdentity);
  options.ordered = true;
  const JoinResult misled = join_clouds(survey.views(), options);
  EXPECT_EQ(misled.groups, 1U);
  EXPECT_LT(largest_error(survey, misled), 0.005);
}

TEST(Join, NamesEachBadScanAndJoinsTheRest) {
  const Survey good = generator::turntable(1, 7, 3000);
  const Points none, lost(5, Point::Constant(NAN)), flat = generator::shape(1, 2, 100);
  const Points millimetres = generator::moved(good.scans[6], Pose(Eigen::Scaling(1000.0, 1000.0, 1000.0)));
  const Points feet = generator::moved(good.scans[6], Pose(Eigen::Scaling(3.2808, 3.2808, 3.2808)));
  std::vector<CloudView> views;
  for (const Points* bad : {&none, &millimetres, &lost, &flat, &feet}) views.push_back(generator::view(*bad));
  for (const std::size_t scan : {0, 1, 2, 3, 4, 5, 2}) views.push_back(generator::view(good.scans[scan]));
  const JoinResult result = join_clouds(views);

  const char* faults[] = {"no points", "multiplied by 0.001", "no finite points", "2D",
                          "multiplied by 0.3048"};
  for (std::size_t scan = 0; scan < 5; ++scan) {
    EXPECT_NE(result.scans[scan].fault.find(faults[scan]), std::string::npos) << result.scans[scan].fault;
    EXPECT_EQ(result.scans[scan].group, scan);
  }
  for (std::size_t scan = 5; scan < 11; ++scan) {
    EXPECT_EQ(result.scans[scan].fault, "");
    EXPECT_EQ(result.scans[scan].group, 5U);
    EXPECT_LT(good.error(result.scans[scan].transform, scan - 5, 0), 0.005);
  }
  EXPECT_NE(result.scans[11].fault.find("repeats scan 7"), std::string::npos);
  EXPECT_EQ(result.scans[11].transform, result.scans[7].transform);
  EXPECT_EQ(result.groups, 6U);
}

TEST(Join, PosesOfDifferentGroupsSettleNothing) {
  Random random(1);
  const Survey survey = hotel_room(random);
  JoinOptions options;
  for (const Pose& truth : survey.scene_from_scan) options.poses.push_back(as_transform(truth));
  options.pose_groups = {0, 1, 2};
  EXPECT_EQ(transforms_of(join_clouds(survey.views(), options)), transforms_of(join_clouds(survey.views())));
}

TEST(Join, AFewStrayRowsKeepNoScansApart) {
  const Survey survey = generator::turntable(1, 5, 3000);
  for (const int rows : {3, 30, 70}) {
    const Points scrap(survey.scans[1].begin(), survey.scans[1].begin() + rows);
    std::vector<CloudView> views = survey.views();
    views.push_back(generator::view(scrap));
    const JoinResult result = join_clouds(views);
    for (std::size_t scan = 0; scan < 5; ++scan) EXPECT_EQ(result.scans[scan].group, 0U) << rows;
    EXPECT_EQ(result.scans[5].usable, rows == 70);
  }
}

TEST(Join, AGroupKeepsTheFrameOfItsFirstGeoreferencedScan) {
  Survey survey = generator::turntable(1, 5, 3000);
  const Pose onto_map(Eigen::Translation3d(500'000, 5'400'000, 300));
  for (const std::size_t scan : {2, 3}) {
    survey.scans[scan] = generator::moved(survey.scans[scan], onto_map);
    survey.scene_from_scan[scan] = survey.scene_from_scan[scan] * onto_map.inverse();
  }
  JoinOptions options;
  for (const std::size_t frame : {2, 3}) {
    if (frame == 3) options.has_coordinate_system = [](std::size_t scan) { return scan >= 3; };
    const JoinResult result = join_clouds(survey.views(), options);
    EXPECT_EQ(result.scans[frame].transform, kIdentity);
    for (std::size_t scan = 0; scan < 5; ++scan) {
      EXPECT_EQ(result.scans[scan].frame, frame);
      EXPECT_EQ(result.scans[scan].translation_deviation == 0, scan == frame);
      EXPECT_LT(survey.error(result.scans[scan].transform, scan, frame), 0.005);
    }
  }
}

TEST(Join, KeepsTheLinksThatItHadFoundWhenItIsCancelled) {
  const Survey survey = generator::turntable(1, 8, 3000);
  std::atomic<bool> cancel{false};
  JoinOptions options;
  options.cancel = &cancel;
  options.ordered = true;
  // The first jobs are the sketches and the successive pairs, and the next come before any merge.
  options.run_jobs = [&, calls = 0](const std::vector<std::string>& jobs) mutable {
    cancel = ++calls > 2;
    return std::vector<std::string>(jobs.size());
  };
  const JoinResult result = join_clouds(survey.views(), options);
  EXPECT_TRUE(result.interrupted);
  EXPECT_LT(result.groups, 4U);
  EXPECT_LT(largest_error(survey, result), 0.02);
}

TEST(Join, RefusesBadOptionsByName) {
  const Survey survey = generator::turntable(1, 2, 500);
  const auto refuses = [&](const std::function<void(JoinOptions&)>& spoil, const char* cause) {
    JoinOptions options;
    spoil(options);
    return is_refused([&] { join_clouds(survey.views(), options); }, cause);
  };
  EXPECT_TRUE(refuses([](JoinOptions& options) { options.model = Model::Affine; }, "or the similarity"));
  EXPECT_TRUE(refuses([](JoinOptions& options) { options.poses = {kIdentity}; }, "1 rough poses for 2"));
  EXPECT_TRUE(refuses([](JoinOptions& options) { options.poses = {kIdentity, {}}; }, "rough pose"));
  EXPECT_TRUE(refuses([](JoinOptions& options) { options.cache = 0; }, "cache"));
  EXPECT_TRUE(is_refused([] { join_clouds(std::vector<CloudView>()); }, "no scans"));
  EXPECT_TRUE(is_refused([] { join_clouds({generator::view({})}); }, "no scan is of use"));
  EXPECT_EQ(join_clouds({generator::view(survey.scans[0])}).groups, 1U);
}

TEST(Join, CancelledAtAnyStageGivesOnlyRightGroups) {
  const Survey survey = generator::turntable(1, 6, 3000);
  for (const std::string stage : {"reading", "linking", "adjusting"}) {
    std::atomic<bool> cancel{false};
    JoinOptions options;
    options.cancel = &cancel;
    options.progress = [&](const JoinProgress& now) { cancel = cancel || now.stage == stage; };
    const JoinResult result = join_clouds(survey.views(), options);
    EXPECT_TRUE(result.interrupted);
    EXPECT_EQ(result.groups, stage == "adjusting" ? 1U : 6U);
    EXPECT_LT(largest_error(survey, result), 0.02);
  }
}

}  // namespace
}  // namespace pcl::concave::test
