// The exhaustive search of dense scans that are level.

#include "support/probing.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

/// A yard of 30 units with sheds in it, and `copies` of it in a row.
Mesh yards(std::uint64_t seed, int copies) {
  Mesh mesh;
  for (int copy = 0; copy < copies; ++copy) {
    Random random(seed);
    const Pose place(Eigen::Translation3d(30 * copy, 0, 0));
    mesh.add_box({-15, -15, -0.01}, {15, 15, 0}, place);
    for (int shed = 0; shed < 9; ++shed) {
      const double width = random.uniform(1, 2.5), height = random.uniform(2, 6), out = random.uniform(6, 11);
      const Pose spot = place * Eigen::AngleAxisd(0.7 * shed, Point::UnitZ()) *
                        Eigen::Translation3d(out, 0, 0) *
                        Eigen::AngleAxisd(random.uniform(0, 2), Point::UnitZ());
      mesh.add_box({-width, -1, 0}, {width, 1, height}, spot);
    }
  }
  return mesh;
}

Pair yard_in_row(std::uint64_t seed, int copies, double tilt_degrees) {
  Random random(seed);
  const Pose truth = generator::random_pose(Model::Yaw, 3, random);
  const Pose tilt(Eigen::AngleAxisd(tilt_degrees * M_PI / 180, Point::UnitX()));
  const Points source =
      generator::moved(sampled_all_round(yards(seed, 1), 20'000, 0.01, random), truth.inverse() * tilt);
  return {source, sampled_all_round(yards(seed, copies), std::size_t{25'000} * copies, 0.01, random), truth};
}

TEST(LevelScans, TheCertifiedSearchRulesOutEveryOtherPoseDespiteATilt) {
  Options options = with_model(Model::Yaw);
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const Pair pair = yard_in_row(seed, 1, 0.75 * static_cast<double>(seed));
    options.search = Search::Auto;
    EXPECT_FALSE(run(pair, options).exhaustive) << "an easy pair is spared it";
    options.search = Search::Certified;
    const Result result = run(pair, options);
    EXPECT_TRUE(aligns(pair, result, 0.02)) << seed;
    EXPECT_TRUE(result.exhaustive) << seed;
  }
}

TEST(LevelScans, WhereTheVotesLeaveDoubtEveryLookAlikePlaceIsARival) {
  const Pair pair = yard_in_row(1, 4, 0);
  const Result result = run(pair, with_model(Model::Yaw));
  EXPECT_EQ(result.verdict, Verdict::Ambiguous);
  EXPECT_TRUE(result.exhaustive);
  for (int copy = 0; copy < 4; ++copy)
    EXPECT_TRUE(is_reported(Eigen::Translation3d(30 * copy, 0, 0) * pair.target_from_source, pair, result))
        << copy;
}

}  // namespace
}  // namespace pcl::concave::test
