#include <Eigen/Cholesky>

#include "support/registering.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

/// The squared Mahalanobis distance from the result to the truth. NaN unless the covariance is positive
/// definite.
double surprise(const Pair& pair, const Result& result) {
  const Pose left = pair.target_from_source * generator::as_pose(result.transform).inverse();
  const Eigen::AngleAxisd turn(left.linear());
  const Point centre(result.centre.data());
  Eigen::VectorXd error(6);
  error << turn.angle() * turn.axis(), left * centre - centre;
  const Eigen::LLT<Eigen::MatrixXd> factors(Eigen::MatrixXd::Map(result.covariance.data(), 6, 6));
  return factors.info() == Eigen::Success ? error.dot(factors.solve(error)) : NAN;
}

/// Of 200 pairs, how many have the truth inside the 95% ellipsoid. `limit` is that quantile of chi squared.
template <class Maker>
int covered_of_200(double limit, const Maker& make) {
  // Ruling out the other poses takes most of the time, and does not move this one.
  Options quick;
  quick.node_limit = 1, quick.threads = 1;
  int covered = 0;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const Pair pair = make(seed, random);
    const double distance = surprise(pair, run(pair, quick));
    EXPECT_GE(distance, 0) << seed;
    covered += distance < limit ? 1 : 0;
  }
  testing::Test::RecordProperty("within_" + std::to_string(limit), covered);
  return covered;
}

Points noisy(Points points, double noise, Random& random) {
  for (Point& point : points) point += noise * generator::scatter(1, 3, random).front();
  return points;
}

constexpr double kSixFreedoms = 12.592, kThreeFreedoms = 7.815;

TEST(Covariance, CoversTheTruthForScansOfObjects) {
  const int covered = covered_of_200(kSixFreedoms, [](std::uint64_t seed, Random& random) {
    const Pair pair = generator::scans(seed, 2000 + 1000 * (seed % 4));
    const double noise = random.uniform(0.002, 0.01), unit = std::pow(10, random.uniform(-2, 2));
    const Pose units(Eigen::Scaling(unit, unit, unit));
    const Points source = generator::moved(noisy(pair.source, noise, random), units);
    return Pair{source, generator::moved(noisy(pair.target, noise, random), units),
                units * pair.target_from_source * units.inverse()};
  });
  EXPECT_GE(covered, 180);
  EXPECT_LE(covered, 198);
}

TEST(Covariance, CoversTheTruthForScansOfPartsEitherWayRound) {
  const int covered = covered_of_200(kSixFreedoms, [](std::uint64_t seed, Random& random) {
    const Mesh part = bracket(seed);
    const double noise = random.uniform(0.002, 0.008);
    const Points seen = scan(part, {{2.5, 3.5, 3}, Point::Zero(), 0.3, noise, 3000}, random);
    const Points whole = sampled_all_round(part, 8000, noise, random);
    return seed % 2 == 0 ? scrambled(seen, whole, random) : scrambled(whole, seen, random);
  });
  EXPECT_GE(covered, 180);
  EXPECT_LE(covered, 198);
}

TEST(Covariance, CoversTheTruthForPointsThatCorrespond) {
  for (const int dimension : {2, 3}) {
    const int covered = covered_of_200(
        dimension == 2 ? kThreeFreedoms : kSixFreedoms, [&](std::uint64_t seed, Random& random) {
          return generator::shapes(
              seed, {Model::Rigid, dimension, 30 + seed % 20, 0.2, random.uniform(0.001, 0.01)});
        });
    EXPECT_GE(covered, 180) << dimension;
    EXPECT_LE(covered, 198) << dimension;
  }
}

TEST(Covariance, TheCentreIsThatOfTheOverlap) {
  const Pair whole = generator::scans(3, 12'000);
  Points part;
  for (const Point& point : generator::moved(whole.source, whole.target_from_source)) {
    if (point.x() < 0.3 && point.z() > 0.4) part.push_back(point);
  }
  const Point shift(1e5, -2e5, 30);
  const Result result = run({part, generator::moved(whole.target, Pose(Eigen::Translation3d(shift)))});
  Point centroid = Point::Zero();
  for (const Point& point : part) centroid += point / static_cast<double>(part.size());
  EXPECT_LT((Point(result.centre.data()) - shift - centroid).norm(), 0.05);
}

}  // namespace
}  // namespace pcl::concave::test
