// Every copy of a part in a bin.

#include "support/copies.h"

namespace pcl::concave::test {
namespace {

TEST(Copies, NearlyAllAreFoundOnceAndNoneIsFalse) {
  std::size_t truths = 0, found = 0;
  for (std::uint64_t seed = 100; seed < 104; ++seed) {
    Random random(seed);
    const Mesh part = bracket(seed);
    const generator::Bin bin = generator::filled_bin(part, 8, 0.01, random);
    const Result result = copies_in(bin.scan, part, kAllCopies);
    const std::vector<int> finds = finds_of(bin.scan_from_part, part.vertices, result);
    ASSERT_EQ(static_cast<std::size_t>(std::count(finds.begin(), finds.end(), 1)), result.copies.size())
        << seed;
    ASSERT_TRUE(result.converged);
    EXPECT_EQ(result.copies.front().transform, result.transform);
    for (const Instance& copy : result.copies)
      EXPECT_TRUE(copy.probability > 0.4 && copy.overlap > 0.1) << seed;
    truths += finds.size(), found += result.copies.size();
  }
  EXPECT_GE(10 * found, 9 * truths);
}

TEST(Copies, ACountCapsThemOnAnyNumberOfThreads) {
  Random random(1);
  const Points scan = generator::filled_bin(bracket(1), 8, 0.01, random).scan;
  const Result alone = copies_in(scan, bracket(1), 3, 1), shared = copies_in(scan, bracket(1), 3, 3);
  ASSERT_EQ(alone.copies.size(), 3U);
  ASSERT_EQ(shared.copies.size(), 3U);
  EXPECT_EQ(alone.copies.back().transform, shared.copies.back().transform);
}

TEST(Copies, TwinsAreOneCopy) {
  Mesh block;
  block.add_box({-0.8, -0.5, -0.3}, {0.8, 0.5, 0.3});
  Random random(2);
  const generator::Bin bin = generator::filled_bin(block, 4, 0.005, random);
  const Result result = copies_in(bin.scan, block, kAllCopies);
  EXPECT_GE(result.copies.size(), 3U);
  EXPECT_LE(result.copies.size(), 4U);
  EXPECT_GT(result.probability, 0.9);
}

TEST(Copies, AnEmptyBinHasNone) {
  Random random(3);
  const Result result =
      copies_in(generator::filled_bin(bracket(3), 0, 0.01, random).scan, bracket(3), kAllCopies);
  EXPECT_TRUE(result.copies.empty());
  EXPECT_EQ(result.verdict, Verdict::NoMatch);
}

TEST(Copies, OfSinglePointsAreFoundToo) {
  Random random(4);
  const Points marker = generator::scatter(30, 3, random);
  Points scene;
  std::vector<Pose> truths;
  for (int copy = 0; copy < 4; ++copy) {
    truths.push_back(Eigen::Translation3d(12 * copy, 0, 0) * generator::random_pose(Model::Rigid, 3, random));
    for (const Point& point : marker)
      scene.push_back(truths.back() * point + 0.003 * generator::scatter(1, 3, random)[0]);
  }
  Options options;
  options.copies = kAllCopies;
  const Result result = run({marker, scene}, options);
  EXPECT_EQ(finds_of(truths, marker, result), std::vector<int>(4, 1));
  EXPECT_EQ(result.copies.size(), 4U);
}

TEST(Copies, WithoutTheOptionASecondMakesTheVerdictAmbiguousUnlessAGuessChooses) {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    Random random(seed);
    const Mesh part = bracket(seed);
    const generator::Bin bin = generator::filled_bin(part, 2 + seed % 3, 0.01, random);
    const Result result = copies_in(bin.scan, part, 0);
    EXPECT_EQ(result.verdict, Verdict::Ambiguous) << seed;
    EXPECT_TRUE(!result.converged && result.copies.empty()) << seed;
    const Pose pose = generator::as_pose(result.transform);
    const Pair found{part.vertices, generator::moved(part.vertices, pose), pose};
    for (const Transform& rival : result.rivals) EXPECT_GT(found.error(rival), 0.05) << seed;
    Options options;
    options.guess = generator::as_transform(bin.scan_from_part.back());
    EXPECT_TRUE(register_clouds(part.view(), generator::view(bin.scan), options).converged) << seed;
  }
}

TEST(Copies, OtherSearchesAndStretchesAreRefused) {
  Options options = with_model(Model::Affine);
  options.copies = 2;
  EXPECT_TRUE(is_refused([&] { run(generator::shapes(0, {}), options); }, "cannot be stretched"));
  options.search = Search::Certified;
  EXPECT_TRUE(is_refused([&] { run(generator::shapes(0, {}), options); }, "default search only"));
}

}  // namespace
}  // namespace pcl::concave::test
