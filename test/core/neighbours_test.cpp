#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "generator.h"
#include "neighbours/kd_tree.h"
#include "neighbours/nearest_grid.h"
#include "neighbours/neighbourhoods.h"
#include "support/distinct_poses.h"
#include "support/each_target.h"
#include "surface/surfel_points.h"

namespace pcl::concave::test {
namespace {

std::vector<double> sorted_squares(const Points& points, const Point& query) {
  std::vector<double> squares;
  for (const Point& point : points) squares.push_back((point - query).squaredNorm());
  std::sort(squares.begin(), squares.end());
  return squares;
}

void expect_as_brute_force(const KdTree& tree, const Points& points, const Point& query) {
  const std::vector<double> expected = sorted_squares(points, query);

  constexpr int kWanted = 7;
  std::uint32_t indices[kWanted];
  double squared[kWanted];
  const int found = tree.nearest(query, kWanted, indices, squared);
  ASSERT_EQ(found, std::min<int>(kWanted, points.size()));
  for (int rank = 0; rank < found; ++rank) {
    EXPECT_DOUBLE_EQ(squared[rank], expected[rank]);
    EXPECT_DOUBLE_EQ((points[indices[rank]] - query).squaredNorm(), expected[rank]);
  }
  for (const double reach : {0.0, 0.1, 0.4, 1.5, HUGE_VAL}) {
    const bool within = found > 0 && expected.front() < reach * reach;
    EXPECT_EQ(tree.nearest_within(query, reach), within ? static_cast<int>(indices[0]) : -1) << reach;
  }
}

TEST(KdTree, EqualsBruteForceWithinAnyReachWholeOrSplit) {
  Random random(1);
  for (const std::size_t count : {0, 1, 2, 17, 600}) {
    const Points points = generator::scatter(count, 2 + static_cast<int>(count % 2), random);
    const KdTree whole(points), split(points, Control());
    for (const Point& query : generator::scatter(100, 3, random)) {
      expect_as_brute_force(whole, points, query);
      expect_as_brute_force(split, points, query);
    }
  }
}

TEST(KdTree, APointAtExactlyTheReachIsOutside) {
  const KdTree tree({{0, 0, 0}, {8, 0, 0}});
  EXPECT_EQ(tree.nearest_within({5, 4, 0}, 5), -1);
  EXPECT_EQ(tree.nearest_within({5, 4, 0}, 5.001), 1);
}

TEST_P(EachTarget, NeighbourhoodsEqualBruteForce) {
  Random random(2);
  for (const std::size_t size : {1, 3, 17, 400}) {
    Points points = generator::scatter(size, 2 + static_cast<int>(size % 2), random);
    // Ties, and a cluster that floats cannot tell apart.
    for (std::size_t at = 0; at < size / 2; ++at)
      points[at] = at < 20 ? Point(1, 1, 0) : Point((2 * points[at]).array().round());
    const BoxTree tree(columns_of(points), kMaxLanes);
    const int wanted = size == 17 ? 4 : Neighbourhood::kMostPoints;
    for (int place = 0; place < static_cast<int>(size); ++place) {
      const auto leaf =
          std::find_if(tree.nodes().rbegin(), tree.nodes().rend(),
                       [&](const BoxTree::Node& node) { return node.begin <= place && place < node.end; });
      const int begin = place - (place - leaf->begin) % kMaxLanes;
      Neighbourhood found[kMaxLanes];
      find_neighbourhoods(tree, begin, std::min(leaf->end, begin + kMaxLanes), wanted, found);
      const auto& [places, count] = found[place - begin];
      const Point& query = points[tree.places()[place].index];
      const std::vector<double> expected = sorted_squares(points, query);
      ASSERT_EQ(count, std::min<int>(wanted, size));
      EXPECT_EQ(std::set<int>(places, places + count).size(), static_cast<std::size_t>(count));
      for (int rank = 0; rank < count; ++rank)
        ASSERT_NEAR((points[tree.places()[places[rank]].index] - query).squaredNorm(), expected[rank], 1e-5);
    }
  }
}

TEST_P(EachTarget, GridFindsAPointNearlyAsNearAsTheNearest) {
  constexpr double kCell = 0.1;
  Random random(3);
  for (const auto& [dimension, reach] : {std::pair(2, 8), {3, 4}, {3, 2}}) {
    const Points points = generator::scatter(150, dimension, random);
    const NearestGrid grid(points, kCell, reach, dimension);
    const double corner = kCell * std::sqrt(3.0) / 2;
    int within = 0;
    for (const Point& query : generator::scatter(2000, dimension, random)) {
      const double nearest = std::sqrt(sorted_squares(points, query).front());
      if (nearest > reach * kCell - corner - 0.01) continue;
      ++within;
      const int found = grid.nearest(query.cast<float>());
      ASSERT_GE(found, 0);
      ASSERT_LT((points[found] - query).norm(), nearest + 2 * corner);
    }
    EXPECT_GT(within, 10);
    EXPECT_EQ(grid.nearest({NAN, 0, 0}), -1);
  }
}

TEST_P(EachTarget, SurfelPointsFindEachPointItselfAndNearlyAlwaysTheNearest) {
  constexpr double kVoxel = 0.08;
  Random random(4);
  Cloud cloud;
  cloud.points = generator::scans(4, 6000).target;
  const Scan scan(cloud);
  const SharedSurfaces surfaces = surfaces_of({&scan, nullptr}, {kVoxel}, 3, Control());
  const SurfelPoints all(scan.points, *surfaces[0], PointRuns::kLongest), few(scan.points, *surfaces[0], 1);
  Points queries = spaced_sample(scan.points, 500);
  for (Point& query : queries) query += 0.3 * kVoxel * generator::scatter(1, 3, random)[0];
  const auto own = all.nearest_within(scan.points, kVoxel);
  for (std::size_t at = 0; at < own.size(); ++at) ASSERT_EQ(own[at].index, static_cast<int>(at));
  const auto found = all.nearest_within(queries, 2 * kVoxel);
  int exact = 0;
  for (std::size_t at = 0; at < queries.size(); ++at) {
    ASSERT_GE(found[at].index, 0);
    const Point offset = queries[at] - scan.points[found[at].index];
    EXPECT_LT((offset - found[at].offset.cast<double>()).norm(), 1e-6);
    const double excess = offset.norm() - std::sqrt(sorted_squares(scan.points, queries[at]).front());
    EXPECT_LT(excess, kVoxel / 2);
    exact += excess < 1e-4 ? 1 : 0;
  }
  EXPECT_GT(exact, 485);
  const auto kept = few.nearest_within(scan.points, 1e-5);
  const auto count =
      std::count_if(kept.begin(), kept.end(), [](const auto& each) { return each.index >= 0; });
  EXPECT_LE(count, surfaces[0]->surfels.size());
  EXPECT_GT(2 * count, surfaces[0]->surfels.size());
}

TEST_P(EachTarget, PatchesHaveTheNormalAndNoiseOfAnEigenDecomposition) {
  Random random(6);
  for (int trial = 0; trial < 300; ++trial) {
    // From balls to exact planes and lines, in any unit.
    const double unit = std::pow(10, random.uniform(-12, 12));
    const Point sides(1, trial % 5 == 0 ? 0 : random.uniform(0.1, 1),
                      trial % 3 == 0 ? random.uniform(0, 1) : 0);
    const Pose pose = generator::random_pose(Model::Rigid, 3, random);
    Points points = generator::scatter(Patch::kMostPoints, 3, random);
    for (Point& point : points) point = unit * (pose * point.cwiseProduct(sides));
    const Patch patch = fit_patch(points, KdTree(points), points[0], 3, Patch::kMostPoints);
    const Eigen::Matrix3d scatter = Spread(points).covariance / (unit * unit);
    const Point variances = PrincipalAxes(scatter).variances, normal = patch.surfel.normal.cast<double>();
    EXPECT_NEAR(normal.norm(), 1, 1e-6);
    EXPECT_NEAR(normal.dot(scatter * normal), variances(2), 1e-5);
    EXPECT_NEAR(patch.noise / unit, std::sqrt(variances(2)), 1e-3);
  }
}

TEST(RankedValue, IsThatOfASortedList) {
  Random random(7);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<float> values(1 + random.below(400));
    const std::size_t kinds = 1 + random.below(trial % 2 == 0 ? 4 : 1000), rank = random.below(values.size());
    for (float& value : values) value = static_cast<float>(random.below(kinds));
    std::vector<float> sorted = values;
    std::sort(sorted.begin(), sorted.end());
    EXPECT_EQ(ranked_value(values, rank), sorted[rank]);
  }
}

TEST(DistinctPoses, AreThoseThatComparingAllWithAllKeeps) {
  Random random(5);
  const Spread source(generator::scatter(50, 3, random));
  std::vector<Pose> poses(600);
  for (Pose& pose : poses)
    pose = make_pose(rotation_by(0.2 * generator::scatter(1, 3, random)[0]), Point::Zero(),
                     generator::scatter(1, 3, random)[0]);
  const std::vector<int> order = random.permutation(poses.size());
  for (const double distance : {0.0, 0.5, 1.0, 50.0}) {
    std::vector<int> expected;
    for (const int index : order) {
      const auto is_near = [&](int kept) {
        return source.displacement(poses[kept], poses[index]) <= distance;
      };
      if (std::none_of(expected.begin(), expected.end(), is_near)) expected.push_back(index);
    }
    EXPECT_EQ(distinct_among(poses, order, source, distance, SIZE_MAX), expected);
    expected.resize(1);
    EXPECT_EQ(distinct_among(poses, order, source, distance, 1), expected);
  }
}

}  // namespace
}  // namespace pcl::concave::test
