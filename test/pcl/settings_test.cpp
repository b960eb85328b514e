// ICP's settings govern the final refinement and never the global search.

#include <pcl/registration/correspondence_rejection_median_distance.h>
#include <pcl/registration/correspondence_rejection_sample_consensus.h>
#include <pcl/registration/transformation_estimation_2D.h>
#include <pcl/registration/transformation_estimation_lm.h>
#include <pcl/registration/warp_point_rigid_3d.h>

#include "pcl/fixture.h"

namespace pcl::concave::test {
namespace {

TEST(Settings, LimitsShortenOnlyTheRefinement) {
  const std::vector<std::pair<std::function<void(Concave&)>, int>> cases = {
      {[](Concave& r) { r.setMaximumIterations(0); }, 0},
      {[](Concave& r) { r.setMaximumIterations(1); }, 1},
      {[](Concave& r) { r.setMaxCorrespondenceDistance(1e-7); }, 0},
      {[](Concave& r) { r.setTransformationEpsilon(0.1); }, 1}};
  for (const auto& [limit, iterations] : cases) {
    Concave registration;
    limit(registration);
    align_pair(registration, scan_pair());
    EXPECT_TRUE(found(registration, scan_pair()));
    EXPECT_EQ(registration.nr_iterations_, iterations);
  }
  Concave unlimited;
  align_pair(unlimited, scan_pair());
  EXPECT_GT(unlimited.nr_iterations_, 1);
}

TEST(Settings, LimitsOnTheMotionHoldEvenWithTheCallersEstimator) {
  Concave registration;
  registration.setTransformationEstimation(
      make_shared<registration::TransformationEstimationLM<PointXYZ, PointXYZ>>());
  Pose guess = scan_pair().target_from_source;
  guess.linear() = Eigen::AngleAxisd(0.01, Point::UnitX()) * guess.linear();
  registration.setGuess(guess.matrix().cast<float>());
  registration.setMaxRotation(0);
  registration.setMaxTranslation(1);
  align_pair(registration, scan_pair());
  EXPECT_TRUE(generator::as_pose(registration.getResult().transform).linear().isApprox(guess.linear(), 1e-6));
}

TEST(Settings, CopiesAreListedInTheResult) {
  Concave registration;
  registration.setNumberOfCopies(kAllCopies);
  align_pair(registration, scan_pair());
  EXPECT_TRUE(found(registration, scan_pair()));
  EXPECT_EQ(registration.getResult().copies.size(), 1U);
}

TEST(Settings, EachEpsilonEndsTheRefinementByItself) {
  // Few points keep changing their partners, and so take several steps.
  const Pair pair = generator::scans(1, 1200);
  const auto iterations_with = [&](double translation, double rotation, double fitness) {
    Concave registration;
    registration.setMaximumIterations(30);
    registration.setTransformationEpsilon(translation);
    registration.setTransformationRotationEpsilon(rotation);
    registration.setEuclideanFitnessEpsilon(fitness);
    align_pair(registration, pair);
    EXPECT_TRUE(found(registration, pair));
    return registration.nr_iterations_;
  };
  const int unlimited = iterations_with(0, 0, 0);
  ASSERT_GT(unlimited, 2);
  // A change of fitness takes two steps to show.
  EXPECT_EQ(iterations_with(0, 0, 0.5), 2);
  EXPECT_EQ(iterations_with(0, 0, 1e-15), unlimited);
  // As in ICP, a step must be small both in translation and in rotation.
  EXPECT_EQ(iterations_with(1, 0.9, 0), 1);
  EXPECT_EQ(iterations_with(1, 1 - 1e-15, 0), unlimited);
  EXPECT_EQ(iterations_with(0, 0.9, 0), unlimited);
}

TEST(Settings, TheTraceAndTheReasonSpeakToTheClassesCaller) {
  Pair mirrored = generator::scans(1, 8000);
  for (Point& point : mirrored.source) point.x() *= -1;
  Concave registration;
  std::string last_stage;
  registration.setTraceCallback([&](const TraceRecord& record) { last_stage = record.stage; });
  align_pair(registration, mirrored);
  EXPECT_EQ(last_stage, "verdict");
  EXPECT_NE(registration.getResult().reason.find("or use setAllowMirror()"), std::string::npos);
}

class CountingRejector : public registration::CorrespondenceRejectorMedianDistance {
 public:
  void applyRejection(Correspondences& kept) override {
    ++calls;
    CorrespondenceRejectorMedianDistance::applyRejection(kept);
  }
  int calls = 0;
};

TEST(Settings, CallersRejectorsAndEstimatorRefineWithoutDraggingThePoseAway) {
  Pair holed = scan_pair();
  holed.source.emplace_back(NAN, 0, 0);
  Concave registration;
  const auto rejector = pcl::make_shared<CountingRejector>();
  rejector->setMedianFactor(4);
  registration.addCorrespondenceRejector(rejector);
  registration.addCorrespondenceRejector(
      pcl::make_shared<registration::CorrespondenceRejectorSampleConsensus<PointXYZ>>());
  registration.setTransformationEstimation(
      pcl::make_shared<registration::TransformationEstimationLM<PointXYZ, PointXYZ>>());
  registration.setUseReciprocalCorrespondences(true);
  registration.setMaximumIterations(3);
  align_pair(registration, holed);
  EXPECT_TRUE(found(registration, scan_pair(), 0.02));
  EXPECT_EQ(rejector->calls, 3);
}

class BrokenEstimator : public registration::TransformationEstimationSVD<PointXYZ, PointXYZ> {
  using TransformationEstimationSVD::estimateRigidTransformation;
  void estimateRigidTransformation(const Cloud& /*source*/, const Cloud& /*target*/,
                                   const Correspondences& /*pairs*/, Matrix4& answer) const override {
    answer.setConstant(NAN);
  }
};

TEST(Settings, AnEstimatorThatFailsLeavesTheGlobalPose) {
  Concave registration;
  registration.setTransformationEstimation(pcl::make_shared<BrokenEstimator>());
  align_pair(registration, scan_pair());
  EXPECT_TRUE(found(registration, scan_pair()));
}

TEST(Settings, A2dEstimatorKeepsTheMotionPlanar) {
  const auto warped = pcl::make_shared<registration::TransformationEstimationLM<PointXYZ, PointXYZ>>();
  warped->setWarpFunction(pcl::make_shared<registration::WarpPointRigid3D<PointXYZ, PointXYZ>>());
  Pair pair = generator::scans(2, 3000, Model::Yaw);
  const Pose level(Eigen::Translation3d(0, 0, pair.target_from_source.translation().z()));
  pair = {generator::moved(pair.source, level), pair.target, pair.target_from_source * level.inverse()};
  for (const auto& estimator : std::vector<Concave::TransformationEstimationPtr>{
           pcl::make_shared<registration::TransformationEstimation2D<PointXYZ, PointXYZ>>(), warped}) {
    Concave registration;
    registration.setTransformationEstimation(estimator);
    align_pair(registration, pair);
    EXPECT_TRUE(found(registration, pair, 0.02));
    EXPECT_LT((registration.getFinalTransformation().row(2) - Eigen::RowVector4f::UnitZ()).norm(), 1e-6);
    align_pair(registration, scan_pair());  // No planar motion fits this pair.
    EXPECT_LT((registration.getFinalTransformation().row(2) - Eigen::RowVector4f::UnitZ()).norm(), 1e-6);
  }
}

TEST(Settings, CallersTreeAndOutputOverTheTarget) {
  const auto target = as_cloud(scan_pair().target);
  const auto tree = pcl::make_shared<search::KdTree<PointXYZ>>();
  tree->setInputCloud(target);
  Concave registration;
  registration.setSearchMethodTarget(tree, true);
  registration.setInputSource(as_cloud(scan_pair().source));
  registration.setInputTarget(target);
  registration.align(*target);
  EXPECT_TRUE(found(registration, scan_pair()));
}

}  // namespace
}  // namespace pcl::concave::test
