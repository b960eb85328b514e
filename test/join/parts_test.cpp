// The pose graph against a plain search, and what an assembly does about wrong seams and open loops.

#include "decide/thresholds.h"
#include "join/loops.h"
#include "join/merging.h"
#include "join/partners.h"
#include "join/ties.h"
#include "meshes.h"
#include "support/registering.h"
#include "surveys.h"

namespace pcl::concave::test {
namespace {

Pose nudged(const Pose& pose, const Vector7& motion) {
  return pose * pose_of(motion, 3);
}

Vector7 random_motion(double size, Random& random, Model model = Model::Rigid) {
  Vector7 motion;
  for (double& entry : motion) entry = size * random.normal();
  if (model == Model::Rigid) motion(6) = 0;
  return motion;
}

/// Six poses, each measured from the next two with a deviation of 0.01 in every entry.
struct NoisyRing {
  explicit NoisyRing(std::uint64_t seed, Model model = Model::Rigid) {
    if (model == Model::Similarity) motion = {model, 3, 0.1, 10};
    Random scene(1), noise(seed);
    for (int scan = 1; scan < 6; ++scan) truth.push_back(generator::random_pose(model, 3, scene));
    for (std::size_t source = 0; source < 6; ++source) {
      for (const std::size_t target : {(source + 1) % 6, (source + 2) % 6}) {
        const Pose error = nudged(Pose::Identity(), random_motion(0.01, noise, model));
        constraints.push_back({source, target, error * inverted(truth[target]) * truth[source],
                               1e4 * Matrix7::Identity(), HUGE_VAL});
      }
    }
  }

  PoseGraph graph() const { return {PoseGraph::nodes_of({0, 1, 2, 3, 4, 5}, {0}), constraints, motion}; }
  double cost(const std::vector<Pose>& poses) const {
    double sum = 0;
    for (const Constraint& each : constraints)
      sum += each.squared_error(inverted(poses[each.target]) * poses[each.source]);
    return sum;
  }

  Motion motion;
  std::vector<Pose> truth = {Pose::Identity()};
  std::vector<Constraint> constraints;
};

TEST(PoseGraph, NoRandomStepImprovesOnItsSolution) {
  for (const Model model : {Model::Rigid, Model::Similarity}) {
    const NoisyRing ring(1, model);
    Random random(2);
    std::vector<Pose> poses = ring.truth;
    for (std::size_t scan = 1; scan < 6; ++scan)
      poses[scan] = nudged(poses[scan], random_motion(0.1, random, model));
    ring.graph().solve(poses);
    EXPECT_LT(ring.cost(poses), ring.cost(ring.truth));
    for (int trial = 0; trial < 2000; ++trial) {
      std::vector<Pose> tried = poses;
      Pose& one = tried[1 + random.below(5)];
      one = nudged(one, random_motion(0.001, random, model));
      // Its Jacobians are exact only where the errors vanish.
      ASSERT_GT(ring.cost(tried), ring.cost(poses) - 0.01);
    }
  }
}

TEST(PoseGraph, ItsCovariancesAreThoseOfRepeatedSurveys) {
  constexpr int kSurveys = 300;
  Vector7 measured = Vector7::Zero(), stated = Vector7::Zero();
  for (int seed = 0; seed < kSurveys; ++seed) {
    const NoisyRing ring(seed);
    std::vector<Pose> poses = ring.truth;
    ring.graph().solve(poses);
    measured += Constraint{}.error(inverted(ring.truth[3]) * poses[3]).cwiseAbs2();
    stated += ring.graph().covariances(poses, Control::on_one_thread())[3].diagonal();
  }
  for (int entry = 0; entry < 6; ++entry) EXPECT_NEAR(measured(entry) / stated(entry), 1, 0.3);
}

TEST(PoseGraph, AReversedConstraintSaysTheSame) {
  Random random(1);
  Constraint forward = NoisyRing(1, Model::Similarity).constraints[3];
  forward.information.diagonal() = random_motion(100, random, Model::Similarity).cwiseAbs2();
  const Pose off = nudged(forward.pose, random_motion(1e-4, random, Model::Similarity));
  EXPECT_NEAR(forward.reversed().squared_error(inverted(off)) / forward.squared_error(off), 1, 1e-2);
}

TEST(PoseGraph, OneWrongConstraintAmongManyIsOutvoted) {
  NoisyRing ring(1);
  for (Constraint& each : ring.constraints) each.tolerance = Constraint().tolerance;
  ring.constraints[4].pose.translation().x() += 1;
  std::vector<Pose> poses = ring.truth;
  ring.graph().solve(poses);
  for (std::size_t scan = 0; scan < 6; ++scan)
    EXPECT_LT((poses[scan].translation() - ring.truth[scan].translation()).norm(), 0.1);
}

/// A survey's scans, which a test puts together by hand.
struct ByHand {
  explicit ByHand(generator::Survey given)
      : survey(std::move(given)),
        store(
            survey.scans.size(),
            [this](std::size_t scan) { return PreparedCloud(generator::view(survey.scans[scan])); }, 100,
            Model::Rigid),
        scans(store, Model::Rigid, control, done),
        assembly(scans, control) {}

  Pose truth(std::size_t source, std::size_t target) const {
    return store.from_user(inverted(survey.scene_from_scan[target]) * survey.scene_from_scan[source], source,
                           target);
  }
  double error(std::size_t source, std::size_t target) const {
    return survey.error(store.to_user(assembly.between(source, target), source, target), source, target);
  }

  const Control control;
  std::atomic<std::size_t> done{0};
  generator::Survey survey;
  ScanStore store;
  ScanSet scans;
  Assembly assembly;
};

TEST(Assembly, ATilesFirstPartnersAreItsNeighbours) {
  constexpr int kSide = 8;
  const ByHand tiles(generator::flight(3, kSide * kSide, kSide));
  const auto partners = rank_partners(tiles.scans, 2, tiles.control);
  int far = 0;
  for (std::size_t scan = 0; scan < partners.size(); ++scan) {
    ASSERT_EQ(partners[scan].size(), 2U);
    for (const std::size_t other : partners[scan])
      far += tiles.truth(scan, other).translation().norm() * tiles.store.unit(0) > 55 ? 1 : 0;
  }
  EXPECT_LE(far, 6);
}

TEST(Assembly, WeakLinksAddUpIfTheyCloseALoopThroughAThirdScan) {
  const ByHand tiles(generator::flight(1, 3, 3));
  const auto lead_if_off_by = [&](double radii) {
    Evidence evidence(tiles.assembly, {});
    for (const auto& [source, target] : {ScanPair(0, 1), ScanPair(0, 2), ScanPair(1, 2)}) {
      const Eigen::Translation3d error(source == 1 ? radii * tiles.scans[source].radius() : 0, 0, 0);
      PairOutcome outcome;
      outcome.found[outcome.count++] = {as_transform(tiles.truth(source, target) * error), {}, 2, 0};
      evidence.add({source, target}, outcome, 0);
    }
    return evidence.rule(evidence.weigh(evidence.proposals_between({0}, {1}), {0}, {1}, tiles.control)).lead;
  };
  EXPECT_GT(lead_if_off_by(0), lead_if_off_by(1) + 0.5);
}

TEST(Assembly, TheTwoFacesOfAWallAreNotTied) {
  generator::Mesh rooms;
  rooms.add_box({-4, -4, -0.1}, {4, 4, 0});
  rooms.add_box({-0.04, -4, 0}, {0.04, 4, 3});
  for (const double y : {-4.1, 4.0}) rooms.add_box({-4, y, 0}, {4, y + 0.1, 3});
  generator::Survey survey;
  Random random(1);
  for (const Point& eye : {Point(-3.5, 0, 1.5), Point(3.5, 0, 1.5), Point(-3.5, 1, 1.5)})
    survey.add(generator::scan(rooms, {eye, {0, 0, 1}, 1.5, 0.003, 8000}, random), Model::Yaw, 3, random);
  const ByHand views(survey);
  EXPECT_FALSE(tie_near(views.scans, {0, 1}, views.truth(0, 1)));
  EXPECT_TRUE(tie_near(views.scans, {0, 2}, views.truth(0, 2)));
}

TEST(Assembly, AReviewUndoesTheWrongSeamAndNoOther) {
  ByHand tiles(generator::flight(1, 6, 6));
  for (const std::size_t scan : {1, 2, 4, 5})
    tiles.assembly.merge(scan, scan - 1, tiles.truth(scan, scan - 1));
  // About ten units off.
  tiles.assembly.merge(3, 2, tiles.truth(3, 2) * Eigen::Translation3d(0.3, 0, 0));
  Evidence evidence(tiles.assembly, {});
  Merger merger(tiles.assembly, evidence, tiles.control);
  EXPECT_TRUE(merger.review());
  EXPECT_EQ(tiles.assembly.fellows(0), (ScanList{0, 1, 2}));
  EXPECT_EQ(tiles.assembly.fellows(3), (ScanList{3, 4, 5}));
  EXPECT_FALSE(merger.review());
}

TEST(Assembly, ABundlePullsItsGroupInAndTenViewsOfOnePlaceAreNoLikelierThanOne) {
  generator::Survey survey;
  Random random(1);
  for (int view = 0; view < 11; ++view)
    survey.add(generator::town(1, {view == 0 ? 0 : 35, 0}, 80, random), Model::Rigid, 3, random);
  const ByHand tiles(survey);
  const PlacedScans source = {{tiles.scans.open(0), Pose::Identity()}};
  PlacedScans target = {{tiles.scans.open(1), Pose::Identity(), 1}};
  const Pose truth = tiles.truth(0, 1),
             start = truth * Eigen::Translation3d(Point::Constant(1 / tiles.store.unit(0)));
  const double of_one = Bundle(source, target, start, tiles.scans, {}).mean_log_odds();
  for (std::size_t scan = 2; scan < 11; ++scan)
    target.push_back({tiles.scans.open(scan), tiles.truth(scan, 1), scan});
  const Bundle of_ten(source, target, start, tiles.scans, {});
  EXPECT_EQ(of_ten.links.size(), 10U);
  EXPECT_GT(of_one, kLeadToJoin);
  EXPECT_NEAR(of_ten.mean_log_odds(), of_one, 2);
  EXPECT_LT(tiles.scans[0].spread.displacement(of_ten.pose, truth) * tiles.store.unit(0), 0.3);
}

TEST(Assembly, ALoopThatDriftLeftOpenIsClosedButNotByAWrongPose) {
  constexpr std::size_t kTiles = 24;
  generator::Survey survey;
  Random random(1);
  for (std::size_t tile = 0; tile < kTiles; ++tile) {
    const double angle = 2 * M_PI * static_cast<double>(tile) / kTiles;
    survey.add(generator::town(1, 140 * Eigen::Vector2d(std::cos(angle), std::sin(angle)), 80, random),
               Model::Yaw, 3, random);
  }
  ByHand ring(survey);
  Assembly& assembly = ring.assembly;
  // Each tie is a little off, and is told to allow for that.
  for (std::size_t tile = 1; tile < kTiles; ++tile)
    assembly.merge(tile, tile - 1,
                   ring.truth(tile, tile - 1) * Eigen::Translation3d(0, 0, 0.5 / ring.store.unit(0)));
  for (const auto& [pair, tie] : assembly.ties.all())
    assembly.ties.set(
        {pair.first, pair.second, assembly.between(pair.first, pair.second), tie.information / 10});
  ASSERT_GT(ring.error(0, kTiles - 1), 10);
  const std::vector<ScanPair> open = open_loops(assembly);
  ASSERT_NE(std::find(open.begin(), open.end(), ScanPair(0, kTiles - 1)), open.end());

  const Pose right = ring.truth(0, kTiles - 1);
  Features fitting;
  fitting.overlap = 0.5;
  EXPECT_FALSE(
      close_loop({0, kTiles - 1, {right * Eigen::AngleAxisd(1, Point::UnitX()), fitting, 12}}, assembly));
  EXPECT_GT(ring.error(0, kTiles - 1), 10);
  EXPECT_TRUE(close_loop({0, kTiles - 1, {right, fitting, 12}}, assembly));
  EXPECT_LT(ring.error(0, kTiles - 1), 0.5);
}

}  // namespace
}  // namespace pcl::concave::test
