// A few points against a dense surface, a curve or a mesh.

#include <atomic>
#include <numeric>
#include <string>

#include "support/probing.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

/// The points are from another sample of the same lumpy object or curve.
Pair probed_lump(int seed, const Probing& probing, int other_shape = 0) {
  Random random(seed);
  const std::size_t count = probing.dimension == 2 ? 1000 : 20'000;
  const Points touched = generator::shape(seed + other_shape, probing.dimension, 3 * count);
  return probed({touched.begin() + (probing.dimension == 2 ? 0 : count), touched.end()},
                generator::shape(seed, probing.dimension, count), probing, random);
}

TEST(Probes, ArePlacedWithoutSeedsInEveryModelEitherWayRound) {
  int seed = 0;
  for (const auto& [model, dimension] :
       {std::pair(Model::Rigid, 3), {Model::Yaw, 3}, {Model::Rigid, 2}, {Model::Similarity, 2}}) {
    for (const std::size_t strays : {0, 8}) {
      const Pair forward = probed_lump(++seed, {40, strays, 0.002, model, dimension});
      const bool swap = (seed + seed / 2) % 2 == 0;
      const Pair pair = swap ? exchanged(forward) : forward;
      Options options = with_model(model);
      options.min_scale = 0.55, options.max_scale = 1.8;
      options.progress = [](const Progress& progress) { EXPECT_NE(std::string(progress.stage), "seeding"); };
      const Result result = run(pair, options);
      EXPECT_TRUE(aligns(pair, result, 0.02)) << "seed " << seed;
      // With six degrees of freedom and a fifth of strays, the budget ends the search once the pose is found.
      const bool affordable = strays == 0 || model != Model::Rigid || dimension == 2;
      EXPECT_EQ(result.exhaustive, affordable) << "seed " << seed;
      EXPECT_FALSE(result.cut_short);
      if (result.exhaustive) {
        // The truth must be among the poses that the claim spares.
        const auto is_stray = [&](const Point& probe) {
          const Point place = forward.target_from_source * probe;
          return std::none_of(forward.target.begin(), forward.target.end(), [&](const Point& point) {
            return (point - place).norm() <= result.exhaustive_distance;
          });
        };
        EXPECT_LE(std::count_if(forward.source.begin(), forward.source.end(), is_stray),
                  std::lround(40 * result.exhaustive_strays))
            << "seed " << seed;
      }
      EXPECT_NEAR(result.overlap, 1 - static_cast<double>(strays) / 40, 0.08);
    }
  }
}

TEST(Probes, NeedNoNoiseLevel) {
  for (const double noise : {0.0, 0.01}) {
    const Pair pair = probed_lump(20, {50, 0, noise});
    const Result result = run(pair);
    EXPECT_TRUE(aligns(pair, result, 0.003 + 4 * noise));
    EXPECT_GT(result.exhaustive_distance, noise);
  }
}

TEST(Probes, MeetAMeshOnItsFaces) {
  Random random(21);
  const Mesh part = bracket(21);
  const Pair pair = probed(sampled_all_round(part, 2000, 0, random), part.vertices, {40, 2, 1e-5}, random);
  const Result result = register_clouds(generator::view(pair.source), part.view());
  EXPECT_TRUE(aligns(pair, result, 1e-4));
  EXPECT_TRUE(result.exhaustive);
}

TEST(Probes, OnASymmetricPartListEveryTwin) {
  Mesh block;
  block.add_box({-1, -0.6, -0.3}, {1, 0.6, 0.3});
  for (int seed = 0; seed < 2; ++seed) {
    Random random(seed);
    const Points surface = sampled_all_round(block, 20'000, 0.001, random);
    const Pair pair = probed(sampled_all_round(block, 2000, 0, random), surface, {50}, random);
    const Result result = run(pair);
    EXPECT_EQ(result.cause, Cause::Symmetry);
    EXPECT_TRUE(result.exhaustive);
    EXPECT_EQ(result.rivals.size(), 3U);
    for (const Point& flip : {Point(1, 1, 1), Point(1, -1, -1), Point(-1, 1, -1), Point(-1, -1, 1)})
      EXPECT_TRUE(is_reported(Pose(flip.asDiagonal()) * pair.target_from_source, pair, result, 0.01));
  }
}

TEST(Probes, ThatCanSlideAreNeitherConvergedNorExhaustive) {
  Random random(22);
  Points ball = generator::scatter(21'000, 3, random);
  for (Point& point : ball) point.normalize();
  const Result result =
      run(probed({ball.begin(), ball.begin() + 1000}, {ball.begin() + 1000, ball.end()}, {}, random));
  EXPECT_EQ(result.cause, Cause::Sliding);
  EXPECT_FALSE(result.converged);
  EXPECT_FALSE(result.exhaustive);
}

TEST(Probes, OfAnotherShapeAreRuledOutEverywhere) {
  for (int seed = 30; seed < 34; ++seed) {
    Random random(seed);
    const Pair pair{generator::scatter(40, 2, random), generator::shape(seed, 2, 1000)};
    const Result result = run(pair);
    EXPECT_EQ(result.verdict, Verdict::NoMatch);
    EXPECT_TRUE(result.exhaustive);
    EXPECT_EQ(result.exhaustive_strays, 0.2);
    EXPECT_FALSE(run(probed_lump(seed, {40, 0, 0.002, Model::Rigid, 2}, 100)).converged) << "seed " << seed;
  }
}

TEST(Probes, CutShortAreNotExhaustive) {
  const Pair pair = probed_lump(40, {40});
  Options options;
  options.threads = 1;
  const Result whole = run(pair, options);
  ASSERT_TRUE(whole.exhaustive);
  options.threads = 3;
  const Result threaded = run(pair, options);
  EXPECT_EQ(threaded.transform, whole.transform);
  EXPECT_EQ(threaded.nodes, whole.nodes);

  options.node_limit = whole.nodes / 3;
  const Result limited = run(pair, options);
  EXPECT_FALSE(limited.exhaustive);
  EXPECT_LE(limited.nodes, *options.node_limit + 6);
  EXPECT_EQ(limited.exhaustive_distance, 0);

  std::atomic<bool> cancel{false};
  options.node_limit.reset();
  options.cancel = &cancel;
  options.progress = [&](const Progress& progress) { cancel = cancel || progress.nodes > whole.nodes / 3; };
  const Result cancelled = run(pair, options);
  EXPECT_EQ(cancelled.stop, Stop::Cancelled);
  EXPECT_FALSE(cancelled.exhaustive);
}

TEST(Probes, TracedAlongALineArePlacedToo) {
  Random random(41);
  const Points dense = generator::shape(41, 3, 400'000);
  Points line;
  for (const Point& point : dense) {
    if (std::abs(point.z() - 0.4 * std::sin(3 * point.x())) < 0.003) line.push_back(point);
  }
  const Pair pair = scrambled(line, {dense.begin(), dense.begin() + 20'000}, random);
  ASSERT_GT(line.size(), 500U);
  EXPECT_TRUE(aligns(pair, run(pair)));
}

TEST(Probes, AreCertifiedAgainstTheWholeSurface) {
  for (const bool swap : {false, true}) {
    const Pair forward = probed_lump(42, {30, 0, 0.004, Model::Yaw});
    const Pair pair = swap ? exchanged(forward) : forward;
    Options options = with_model(Model::Yaw);
    options.search = Search::Certified;
    options.matches = 28;
    options.tolerance_distance = 0.002;
    const Result result = run(pair, options);
    EXPECT_TRUE(aligns(pair, result, 0.02));
    EXPECT_EQ(result.stop, Stop::Proved);
    EXPECT_EQ(result.source_sample_size, pair.source.size());
    EXPECT_EQ(result.target_sample_size, pair.target.size());
    EXPECT_GT(result.lower_bound, 0.8 * result.energy);

    // The true pose with its nearest points is a matching too, if those differ.
    std::vector<double> squares;
    for (const Point& point : generator::moved(forward.source, forward.target_from_source)) {
      double& least = squares.emplace_back(HUGE_VAL);
      for (const Point& other : forward.target) least = std::min(least, (point - other).squaredNorm());
    }
    std::sort(squares.begin(), squares.end());
    EXPECT_LE(result.lower_bound, std::accumulate(squares.begin(), squares.begin() + 28, 0.0));
    ASSERT_EQ(result.pairs.size(), 28U);
    for (const Match& match : result.pairs)
      EXPECT_LT((pair.target_from_source * pair.source[match.source] - pair.target[match.target]).norm(),
                0.15);
  }
}

}  // namespace
}  // namespace pcl::concave::test
