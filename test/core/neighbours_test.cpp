#include <gtest/gtest.h>

#include <algorithm>

#include "generator.h"
#include "neighbours/kd_tree.h"

namespace pcl::concave::test {
namespace {

void expect_as_brute_force(const KdTree& tree, const Points& points, const Point& query) {
  std::vector<double> expected;
  for (const Point& point : points) expected.push_back((point - query).squaredNorm());
  std::sort(expected.begin(), expected.end());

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

}  // namespace
}  // namespace pcl::concave::test
