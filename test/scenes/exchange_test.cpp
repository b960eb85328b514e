// Exchanging source and target gives the inverse pose and the same verdict.

#include <set>

#include "support/probing.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

double gap_from_identity(const Transform& first, const Transform& second) {
  return ((generator::as_pose(first) * generator::as_pose(second)).matrix() - Eigen::Matrix4d::Identity())
      .norm();
}

/// Returns the cause, so that a test can show which it has covered.
Cause expect_the_inverse(const Pair& pair, const Options& options = {}) {
  Options inverse = options;
  inverse.min_scale = 1 / options.max_scale, inverse.max_scale = 1 / options.min_scale;
  if (options.guess != kIdentity)
    inverse.guess = generator::as_transform(generator::as_pose(options.guess).inverse());
  const Result there = run(pair, options), back = run(exchanged(pair), inverse);
  EXPECT_LT(gap_from_identity(there.transform, back.transform), 1e-5);
  EXPECT_EQ(there.cause, back.cause);
  EXPECT_EQ(there.converged, back.converged);
  EXPECT_EQ(there.exhaustive, back.exhaustive);
  EXPECT_NEAR(there.overlap, back.overlap, 1e-3);
  const double scale = generator::as_pose(there.transform).linear().col(0).norm();
  EXPECT_NEAR(there.rmse, scale * back.rmse, 1e-3 * there.rmse);
  EXPECT_NEAR(there.suggested_scale * back.suggested_scale, there.cause == Cause::Scale ? 1 : 0, 0.01);
  EXPECT_EQ(there.rivals.size(), back.rivals.size());
  for (std::size_t at = 0; at < std::min(there.rivals.size(), back.rivals.size()); ++at)
    EXPECT_LT(gap_from_identity(there.rivals[at], back.rivals[at]), 1e-5);
  return there.cause;
}

TEST(Exchange, GivesTheInversePoseWhateverTheVerdict) {
  Random random(1);
  Mesh block;
  block.add_box({-1, -0.6, -0.3}, {1, 0.6, 0.3});
  const Pair scans = generator::scans(1, 4000);
  const auto changed = [&](const Point& factors) {
    return Pair{generator::moved(scans.source, Pose(factors.asDiagonal())), scans.target};
  };
  std::set<Cause> causes;
  for (const Pair& pair : {scans, room_views(1, 0.5), room_views(2, 1.1), generator::shapes(1, {}),
                           Pair{room_views(3, 0).target, room_views(4, 0).target},
                           probed(generator::shape(1, 3, 5000), generator::shape(1, 3, 10'000), {40}, random),
                           scrambled(sampled_all_round(block, 8000, 0.002, random),
                                     sampled_all_round(block, 9000, 0.002, random), random),
                           changed({-1, 1, 1}), changed(Point::Constant(25.4))})
    causes.insert(expect_the_inverse(pair));
  for (const Cause cause : {Cause::None, Cause::Symmetry, Cause::Mirrored, Cause::Scale, Cause::WeakFit})
    EXPECT_EQ(causes.count(cause), 1U) << to_string(cause);
}

TEST(Exchange, HoldsWithAGuessAScaleAndAMirror) {
  const Pair room = room_views(1, 1);
  Options guessing, mirroring;
  guessing.guess = generator::as_transform(Eigen::Translation3d(0.02, 0, 0) * room.target_from_source);
  mirroring.allow_mirror = true;
  expect_the_inverse(room, guessing);
  expect_the_inverse({generator::moved(room.source, Pose(Point(1, -1, 1).asDiagonal())), room.target},
                     mirroring);
  expect_the_inverse(generator::scans(2, 4000, Model::Similarity), with_model(Model::Similarity));
}

TEST(Exchange, ReportsPairsAndTheirEnergyInTheCallersOrder) {
  for (const Model model : {Model::Rigid, Model::Similarity}) {
    Pair forward = generator::shapes(3, {model, 2, 60, 0.2});
    forward.source.pop_back();
    Options options = with_model(model);
    options.min_scale = 0.5, options.max_scale = 2;
    options.matches = 50;
    for (const Pair& pair : {forward, exchanged(forward)}) {
      const Result result = run(pair, options);
      EXPECT_EQ(result.source_sample_size, pair.source.size());
      ASSERT_EQ(result.pairs.size(), 50U);
      double energy = 0;
      for (const auto& [source, target] : result.pairs)
        energy += (generator::as_pose(result.transform) * pair.source.at(source) - pair.target.at(target))
                      .squaredNorm();
      EXPECT_NEAR(result.energy, energy, 1e-6 * energy);
    }
  }
}

}  // namespace
}  // namespace pcl::concave::test
