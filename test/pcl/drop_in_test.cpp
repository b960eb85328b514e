// What ICP's callers rely on.

#include <pcl/registration/elch.h>
#include <pcl/registration/incremental_registration.h>
#include <pcl/registration/meta_registration.h>

#include "pcl/fixture.h"

namespace pcl::concave::test {
namespace {

TEST(DropIn, WorksThroughBasePointersAndSetsWhatCallersRead) {
  const IterativeClosestPoint<PointXYZ, PointXYZ>::Ptr icp = pcl::make_shared<Concave>();
  const Registration<PointXYZ, PointXYZ>::Ptr registration = icp;
  const Cloud output = align_pair(*registration, scan_pair());
  EXPECT_TRUE(found(*registration, scan_pair()));
  EXPECT_EQ(registration->getClassName(), "ConcaveRegistration");
  EXPECT_EQ(registration->getFinalTransformation().row(3), Eigen::RowVector4f(0, 0, 0, 1));
  EXPECT_TRUE(registration->getLastIncrementalTransformation().isIdentity());
  EXPECT_NE(icp->getConvergeCriteria()->getConvergenceState(),
            registration::DefaultConvergenceCriteria<float>::CONVERGENCE_CRITERIA_NOT_CONVERGED);
  EXPECT_GT(icp->nr_iterations_, 0);
  ASSERT_GT(icp->correspondences_->size(), 50U);
  for (const Correspondence& pair : *icp->correspondences_) {
    const Point gap =
        output[pair.index_query].getVector3fMap().cast<double>() - scan_pair().target[pair.index_match];
    EXPECT_NEAR(pair.distance, gap.squaredNorm(), 1e-5);
    EXPECT_LT(gap.norm(), 0.3);
  }
}

TEST(DropIn, FivePointsOfPclsTutorial) {
  Random random(1);
  for (int trial = 0; trial < 20; ++trial) {
    Pair pair{{}, {}, Pose(Eigen::Translation3d(0.7, 0, 0))};
    pair.source = generator::moved(generator::scatter(5, 3, random),
                                   Pose(Eigen::Scaling(trial % 2 == 0 ? 0.3 : 300.0)));
    pair.target = generator::moved(pair.source, pair.target_from_source);
    Concave registration;
    align_pair(registration, pair);
    EXPECT_TRUE(found(registration, pair, 1e-5));
  }
}

TEST(DropIn, InPlaceAndRepeatedWithOneIteration) {
  const auto source = as_cloud(scan_pair().source);
  const Registration<PointXYZ, PointXYZ>::Ptr registration = pcl::make_shared<Concave>();
  registration->setMaximumIterations(1);
  registration->setInputSource(source);
  registration->setInputTarget(as_cloud(scan_pair().target));
  for (int call = 0; call < 3; ++call) {
    registration->align(*source);
    EXPECT_TRUE(registration->hasConverged());
    EXPECT_LT(((*source)[9].getVector3fMap().cast<double>() -
               scan_pair().target_from_source * scan_pair().source[9])
                  .norm(),
              0.01);
  }
}

TEST(DropIn, SeesNewAndEditedClouds) {
  Concave registration;
  const auto target = as_cloud(scan_pair().target);
  registration.setInputSource(as_cloud(scan_pair().source));
  EXPECT_FALSE(registration.prepareTarget());
  registration.setInputTarget(target);
  EXPECT_TRUE(registration.prepareTarget());
  Cloud output;
  registration.align(output);
  EXPECT_TRUE(found(registration, scan_pair()));
  const double fitness = registration.getFitnessScore(0.01);

  Pair shifted = scan_pair();
  shifted.target_from_source.pretranslate(Point(40, 0, 0));
  for (PointXYZ& point : *target) point.x += 40;
  registration.align(output);
  EXPECT_TRUE(found(registration, shifted));
  EXPECT_NEAR(registration.getFitnessScore(0.01), fitness, 0.1 * fitness);

  // The same cloud, edited and set again.
  shifted.target_from_source.pretranslate(Point(0, 9, 0));
  for (PointXYZ& point : *target) point.y += 9;
  registration.setInputTarget(target);
  registration.align(output);
  EXPECT_TRUE(found(registration, shifted));
  const Eigen::Matrix4f first = registration.getFinalTransformation();
  registration.align(output);
  EXPECT_EQ(registration.getFinalTransformation(), first);

  const Pair other = generator::scans(2, 2000);
  align_pair(registration, other);
  EXPECT_TRUE(found(registration, other));
}

TEST(DropIn, HonoursIndicesEvenInPlace) {
  // The source holds a decoy that matches the target better than the selected points do.
  const Pair& pair = scan_pair();
  const auto source = as_cloud(generator::moved(pair.target, Pose(Eigen::Translation3d(0, 6, 0))));
  const auto indices = pcl::make_shared<Indices>(pair.source.size());
  std::iota(indices->begin(), indices->end(), static_cast<index_t>(source->size()));
  *source += *as_cloud(pair.source);
  Concave concave;
  Registration<PointXYZ, PointXYZ>& registration = concave;
  registration.setIndices(indices);
  registration.setInputSource(source);
  registration.setInputTarget(as_cloud(pair.target));
  registration.align(*source);
  EXPECT_TRUE(found(registration, pair));
  EXPECT_EQ(source->size(), pair.source.size() + pair.target.size());
  EXPECT_EQ(concave.getIndices(), indices);
  for (const Correspondence& match : concave.getMatches()) EXPECT_GE(match.index_query, indices->front());
}

TEST(DropIn, CallsTheVisualiserWithTheMovedSourceAndItsPairs) {
  Concave registration;
  registration.setInputSource(as_cloud(scan_pair().source));
  registration.setInputTarget(as_cloud(scan_pair().target));
  std::size_t close_pairs = 0;
  std::function<Concave::UpdateVisualizerCallbackSignature> callback =
      [&](const Cloud& moved, const Indices& from, const Cloud& target, const Indices& to) {
        for (std::size_t n = 0; n < from.size(); ++n) {
          if ((moved[from[n]].getVector3fMap() - target[to.at(n)].getVector3fMap()).norm() < 0.3)
            ++close_pairs;
        }
      };
  registration.registerVisualizationCallback(callback);
  Cloud output;
  registration.align(output);
  EXPECT_EQ(close_pairs, registration.getMatches().size());
  EXPECT_GT(close_pairs, 50U);
}

TEST(DropIn, FitnessKeepsPclsMeaningAndSurvivesNans) {
  Concave registration;
  align_pair(registration, scan_pair());
  Registration<PointXYZ, PointXYZ>& base = registration;
  const double whole = base.getFitnessScore();
  EXPECT_NEAR(registration.getFitnessScore(), whole, 1e-6);
  EXPECT_NEAR(registration.getFitnessScore(0.01), base.getFitnessScore(0.01), 1e-6);
  EXPECT_EQ(registration.getFitnessScore(-1), std::numeric_limits<double>::max());

  Pair holed = scan_pair();  // The clouds still claim to be dense.
  holed.source.emplace_back(NAN, 0, 0);
  holed.target.emplace_back(0, INFINITY, 0);
  align_pair(registration, holed);
  EXPECT_NEAR(registration.getFitnessScore(), whole, 1e-6);
}

/// Scans of one object from a sensor that circles it in large steps, each in the sensor's own frame.
struct Orbit {
  explicit Orbit(int count) {
    Random random(2);
    for (int frame = 0; frame < count; ++frame) {
      poses.emplace_back(Eigen::AngleAxisd(0.8 * frame, Point::UnitY()));
      const Points seen = generator::scan_object(5, poses.back() * Point::UnitZ(), 3000, random);
      clouds.push_back(as_cloud(generator::moved(seen, poses.back().inverse())));
    }
  }
  std::vector<Pose> poses;
  std::vector<Cloud::Ptr> clouds;
};

template <class Tracker>
void expect_tracks_an_orbit() {
  const Orbit orbit(4);
  Tracker tracker;
  tracker.setRegistration(pcl::make_shared<Concave>());
  for (std::size_t frame = 0; frame < orbit.clouds.size(); ++frame) {
    ASSERT_TRUE(tracker.registerCloud(orbit.clouds[frame]));
    EXPECT_LT((tracker.getAbsoluteTransform().template cast<double>() - orbit.poses[frame].matrix()).norm(),
              0.03);
  }
}

TEST(DropIn, InsideIncrementalRegistration) {
  expect_tracks_an_orbit<registration::IncrementalRegistration<PointXYZ>>();
}

TEST(DropIn, InsideMetaRegistration) {
  expect_tracks_an_orbit<registration::MetaRegistration<PointXYZ>>();
}

TEST(DropIn, InsideElch) {
  Random random(3);
  registration::ELCH<PointXYZ> elch;
  elch.setReg(pcl::make_shared<Concave>());
  const Pose drift = Eigen::Translation3d(0.8, 0, 0.3) * Eigen::AngleAxisd(1.2, Point::UnitX());
  for (int frame = 0; frame < 6; ++frame) {
    const Points seen = generator::scan_object(5, Point::UnitZ(), 1500, random);
    elch.addPointCloud(as_cloud(generator::moved(seen, frame < 3 ? Pose::Identity() : drift)));
  }
  elch.setLoopStart(0);
  elch.setLoopEnd(5);
  elch.compute();
  // ELCH first joins the centroids, and hands the rest to the registration.
  EXPECT_TRUE(elch.getReg()->hasConverged());
  EXPECT_LT(
      (elch.getLoopTransform().topLeftCorner<3, 3>().cast<double>() - drift.linear().transpose()).norm(),
      0.02);
}

TEST(DropIn, BadInputIsLoggedAndLeavesAFiniteMatrix) {
  const auto outside = pcl::make_shared<Indices>(Indices{0, 1, 2, 1'000'000});
  const std::vector<std::pair<std::function<void(Concave&)>, std::string>> cases = {
      {[](Concave& r) { r.setInputSource(pcl::make_shared<Cloud>()); }, "source is missing or empty"},
      {[](Concave& r) { r.setInputTarget(nullptr); }, "target is missing or empty"},
      {[](Concave& r) {
         r.setInputSource(as_cloud({Point::Zero(), Point::Ones()}));
       },
       "too few points"},
      {[](Concave& r) { r.setInputTarget(as_cloud(Points(9, Point::Constant(NAN)))); }, "too few points"},
      {[](Concave& r) { r.setNumberOfMatches(1'000'000); }, "more matches"},
      {[](Concave& r) { r.setScaleRange(2, 1); }, "inverted"},
      {[](Concave& r) { r.setGuess(Eigen::Matrix4f::Constant(NAN)); }, "the guess"},
      {[](Concave& r) { r.setIndices(pcl::make_shared<Indices>()); }, "select no points"},
      {[&](Concave& r) { r.setIndices(outside); }, "outside the source"}};
  for (const auto& [spoil, cause] : cases) {
    for (const bool through_base : {false, true}) {
      Concave registration;
      Cloud output = align_pair(registration, generator::shapes(1, {Model::Rigid, 3, 20, 0}));
      ASSERT_TRUE(registration.hasConverged());
      spoil(registration);
      testing::internal::CaptureStderr();
      through_base ? registration.Registration::align(output) : registration.align(output);
      EXPECT_NE(testing::internal::GetCapturedStderr().find(cause), std::string::npos) << cause;
      EXPECT_FALSE(registration.hasConverged());
      EXPECT_TRUE(registration.getFinalTransformation().isIdentity());
      EXPECT_TRUE(registration.getMatches().empty());
    }
  }
}

TEST(DropIn, IsSilentAndCanBeWatchedCancelledAndTimeLimited) {
  Concave registration;
  registration.setSearch(Search::Certified);
  std::size_t nodes = 0;
  registration.setProgressCallback([&](const Progress& progress) {
    nodes = std::max(nodes, progress.nodes);
    if (nodes > 100) registration.cancel();
  });
  testing::internal::CaptureStderr();
  testing::internal::CaptureStdout();
  align_pair(registration, scan_pair());
  EXPECT_EQ(testing::internal::GetCapturedStderr() + testing::internal::GetCapturedStdout(), "");
  EXPECT_EQ(registration.getResult().stop, Stop::Cancelled);
  EXPECT_EQ(registration.getResult().nodes, nodes);
  EXPECT_TRUE(found(registration, scan_pair(), 0.1));

  registration.setProgressCallback({});
  registration.setTimeLimit(0);
  align_pair(registration, scan_pair());
  EXPECT_EQ(registration.getResult().stop, Stop::TimeLimit);
}

}  // namespace
}  // namespace pcl::concave::test
