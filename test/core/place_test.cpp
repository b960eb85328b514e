#include "cloud/tiles.h"
#include "generator.h"
#include "place/page.h"
#include "support/each_target.h"

namespace pcl::concave::test {
namespace {

TEST_P(EachTarget, APageIsSweptAsCountingEachCellWould) {
  constexpr int kToBeat = 22;
  Random random(1);
  Page page;
  page.coarse.resize(std::size_t{Page::kStride} * Page::kStride);
  for (std::uint8_t& cell : page.coarse) cell = random.below(256);
  const auto offset = [&] {
    const auto step = [&] { return static_cast<int>(random.below(2 * Page::kMargin + 1)) - Page::kMargin; };
    return step() * Page::kStride + step();
  };
  Expectation expected;
  for (int at = 0; at < 24; ++at)
    expected.marked.push_back({offset(), static_cast<std::uint8_t>(1U << at % 8)});
  for (int at = 0; at < 8; ++at) expected.clear.push_back(offset());
  std::vector<Hit> hits;
  sweep_page(page, expected, 5, kToBeat, hits);

  std::vector<std::array<int, 4>> counted, found;
  for (int cell = 0; cell < Page::kSide * Page::kSide; ++cell) {
    const int x = cell % Page::kSide, y = cell / Page::kSide;
    const std::uint8_t* centre = &page.coarse[(Page::kMargin + y) * Page::kStride + Page::kMargin + x];
    int score = 0;
    for (const auto& [at, bit] : expected.marked) score += (centre[at] & bit) != 0 ? 1 : 0;
    for (const int at : expected.clear) score += (centre[at] & Page::kStanding) == 0 ? 1 : 0;
    if (score > kToBeat) counted.push_back({score, x, y, 5});
  }
  found.reserve(hits.size());
  for (const Hit& hit : hits) found.push_back({hit.score, hit.x, hit.y, hit.turn});
  EXPECT_GT(counted.size(), 50U);
  EXPECT_EQ(found, counted);
}

TEST(Tiles, HoldEachPointOnceAndExactlyFarFromTheOrigin) {
  Random random(2);
  Points points = generator::scatter(60'000, 3, random);
  for (Point& point : points) point = Point(5e5, 6e6, 0) + point.cwiseProduct(Point(20, 20, 2));
  points[7] = Point::Constant(NAN);
  points[9] = Point::Constant(1e30);
  const Tiles tiles(generator::view(points));
  EXPECT_GT(tiles.all.size(), 8U);
  std::vector<int> times(points.size());
  for (const Tiles::Tile& tile : tiles.all) {
    for (std::size_t at = tile.begin; at < tile.end; ++at) {
      ++times[tiles.origin[at]];
      ASSERT_LT((tiles.point_of(tile, at) - points[tiles.origin[at]]).norm(), 1e-5);
    }
  }
  EXPECT_EQ(times[7] + times[9], 0);
  EXPECT_EQ(std::count(times.begin(), times.end(), 1), points.size() - 2);
}

}  // namespace
}  // namespace pcl::concave::test
