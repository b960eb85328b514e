// The adjustment with named points, on simulated chains of scans whose truth is known.

#include <gtest/gtest.h>
#include <boost/math/distributions/fisher_f.hpp>

#include "generator.h"
#include "join/blunders.h"
#include "join/point_fit.h"
#include "join/significance.h"

namespace pcl::concave::test {
namespace {

/// Scans one unit apart along x. Each marks a control point, to its left and to its right in turn.
struct SurveyedChain {
  static constexpr double kPointDeviation = 0.001, kLinkDeviation = 1e-5;

  /// The links are worse than they say by the factor `drift`.
  SurveyedChain(std::uint64_t seed, std::size_t count, double drift = 1)
      : random(seed), poses(count + 1, Pose::Identity()) {
    for (std::size_t scan = 0; scan < count; ++scan) {
      frames.push_back({scan, Node::Freedom::Pose});
      const Point station(static_cast<double>(scan), 0, 0),
          target(0, scan % 2 == 0 ? 1 : -1, random.uniform());
      observations.push_back({scan, scan, target + noise(kPointDeviation)});
      observations.push_back({count, scan, station + target + noise(kPointDeviation)});
      if (scan == 0) continue;
      const Pose step = make_pose(rotation_by(noise(drift * kLinkDeviation)), Point::Zero(),
                                  Point::UnitX() + noise(drift * kLinkDeviation));
      poses[scan] = poses[scan - 1] * step;
      links.push_back({scan, scan - 1, step, Matrix7::Identity() / std::pow(kLinkDeviation, 2), HUGE_VAL});
    }
    frames.push_back({count, Node::Freedom::None});
  }

  Point noise(double deviation) {
    return deviation * Point{random.normal(), random.normal(), random.normal()};
  }
  static std::size_t control_of(std::size_t scan) { return 2 * scan + 1; }
  Network network() const { return {frames, links, observations, poses, {}, {0.003, 0.5}, control}; }

  Random random;
  std::vector<Pose> poses;
  std::vector<Node> frames;
  std::vector<Constraint> links;
  std::vector<Observation> observations;
  Control control = Control::on_one_thread();
};

std::vector<std::size_t> left_out_of(const Network::Solution& solution) {
  std::vector<std::size_t> indices;
  for (std::size_t at = 0; at < solution.used.size(); ++at) {
    if (!solution.used[at]) indices.push_back(at);
  }
  return indices;
}

TEST(Network, AStiffModelGoesWhereKabschPutsIt) {
  SurveyedChain chain(1, 6, 0);
  for (Constraint& link : chain.links) link.information *= 1e3;
  Eigen::Matrix3Xd marked(3, 6), given(3, 6);
  for (int scan = 0; scan < 6; ++scan) {
    marked.col(scan) = chain.poses[scan] * chain.observations[SurveyedChain::control_of(scan) - 1].place;
    given.col(scan) = chain.observations[SurveyedChain::control_of(scan)].place;
  }
  const Network network = chain.network();
  Network::Solution solution = network.start();
  network.solve(solution);
  EXPECT_LT((solution.poses[0].matrix() - Eigen::umeyama(marked, given, false)).norm(), 1e-6);
  EXPECT_EQ(solution.redundancy, 12);
}

TEST(Network, WhatAPointWouldGainIsWhatLeavingItOutShows) {
  const SurveyedChain chain(2, 7, 30);
  const Network network = chain.network();
  Network::Solution all = network.start();
  all.variances[Network::kLinks] = 7;
  network.solve(all);
  for (std::size_t at = 1; at < all.used.size(); at += 2) {
    Network::Solution without = all;
    without.used[at] = false;
    network.solve(without);
    EXPECT_NEAR(without.residuals[at].squared / all.residuals[at].squared, 1, 0.02);
  }
}

TEST(Network, ControlHoldsADriftingChain) {
  double bent = 0, held = 0;
  for (int seed = 0; seed < 5; ++seed) {
    SurveyedChain chain(seed, 24, 200);
    const Network::Solution solution = solve_without_blunders(chain.network());
    Eigen::Matrix3Xd stations(3, 24), truth = Eigen::Matrix3Xd::Zero(3, 24);
    for (int scan = 0; scan < 24; ++scan)
      stations.col(scan) = chain.poses[scan].translation(), truth(0, scan) = scan;
    const Pose rigid(Eigen::umeyama(stations, truth, false));
    for (int scan = 0; scan < 24; ++scan) {
      bent += (rigid * Point(stations.col(scan)) - truth.col(scan)).squaredNorm();
      held += (solution.poses[scan].translation() - truth.col(scan)).squaredNorm();
    }
  }
  EXPECT_LT(9 * held, bent);
}

TEST(Network, CheckPointsKeepToTheirLimitsAndRightPointsStay) {
  for (const double drift : {1, 100}) {
    constexpr int kSurveys = 100;
    int within = 0, losses = 0;
    for (int seed = 0; seed < kSurveys; ++seed) {
      SurveyedChain chain(seed, 9, drift);
      const std::size_t checks[] = {SurveyedChain::control_of(3), SurveyedChain::control_of(6)};
      for (const std::size_t at : checks) chain.observations[at].is_check = true;
      const Network::Solution solution = solve_without_blunders(chain.network());
      losses += left_out_of(solution).size() > 2 ? 1 : 0;
      for (const std::size_t at : checks) {
        const Network::Residual& residual = solution.residuals[at];
        within +=
            residual.offset.norm() < limit_of_residual(residual.covariance, degrees_of_freedom(solution)) ? 1
                                                                                                          : 0;
      }
    }
    EXPECT_NEAR(within / (2.0 * kSurveys), 0.95, 0.04) << drift;
    EXPECT_LE(losses, drift == 1 ? 2 : 5);
  }
}

TEST(Network, BlundersOfAnySizeAreLeftOutThoughTheyHideEachOther) {
  for (int seed = 0; seed < 12; ++seed) {
    SurveyedChain chain(seed, 10);
    const std::vector<std::size_t> wrong = {SurveyedChain::control_of(seed % 5),
                                            SurveyedChain::control_of(5 + seed % 4)};
    for (const std::size_t at : wrong)
      chain.observations[at].place += 0.04 * std::pow(30, seed % 6) * chain.noise(1).normalized();
    const Network network = chain.network();
    const Network::Solution solution = solve_without_blunders(network);
    EXPECT_EQ(left_out_of(solution), wrong) << seed;
    EXPECT_TRUE(points_as_suspect(wrong[0], network, solution).empty());
  }
}

TEST(Network, AWrongMarkIsToldFromItsControlPointByAnotherMark) {
  SurveyedChain chain(1, 6);
  chain.observations.push_back({3, 2, chain.observations[4].place - Point(1, 0.05, 0)});
  EXPECT_EQ(left_out_of(solve_without_blunders(chain.network())), std::vector<std::size_t>{12});
}

TEST(Network, AWrongHeightAmongFourPointsInAPlaneCouldBeAnyOfThem) {
  SurveyedChain chain(1, 4);
  for (Observation& each : chain.observations) each.place.z() = 0;
  chain.observations[1].place.z() = 0.1;
  const Network network = chain.network();
  const Network::Solution solution = solve_without_blunders(network);
  ASSERT_EQ(left_out_of(solution).size(), 1U);
  EXPECT_FALSE(points_as_suspect(left_out_of(solution)[0], network, solution).empty());
}

TEST(Significance, IsCloseToFishersDistribution) {
  for (const int axes : {2, 3}) {
    for (const double freedom : {4, 10, 100}) {
      const boost::math::fisher_f fisher(axes, freedom);
      for (const double chance : {0.05, 0.001})
        EXPECT_NEAR(chance_of_residual(axes * quantile(fisher, 1 - chance), axes, freedom) / chance, 1, 0.3);
      const Eigen::Matrix3d covariance = Point(1, 1, axes - 2).asDiagonal();
      EXPECT_NEAR(limit_of_residual(covariance, freedom) / std::sqrt(axes * quantile(fisher, 0.95)), 1, 0.05);
    }
  }
}

TEST(PointFit, FindsThePoseOfEachModelAmongBlunders) {
  for (int seed = 0; seed < 30; ++seed) {
    Random random(seed);
    Motion motion{std::array{Model::Rigid, Model::Yaw, Model::Similarity}[seed % 3], 2 + seed % 2};
    if (motion.model == Model::Similarity) motion.min_scale = 0.1, motion.max_scale = 10;
    const Pose truth = generator::random_pose(motion.model, motion.dimension, random);
    PointPairs pairs{{0, 1, 2, 3, 4, 5, 6}, generator::scatter(7, motion.dimension, random), {}};
    pairs.targets = generator::moved(pairs.sources, truth);
    std::swap(pairs.targets[0], pairs.targets[1]);
    pairs.targets[2].x() += 5e6;
    PointFit fit;
    EXPECT_EQ(try_fit(pairs, motion, {1e-4, 0.01}, 1, fit), "");
    EXPECT_EQ(fit.agreeing.points, (std::vector<std::size_t>{3, 4, 5, 6}));
    EXPECT_LT((fit.pose.matrix() - truth.matrix()).norm(), 1e-9);
  }
}

}  // namespace
}  // namespace pcl::concave::test
