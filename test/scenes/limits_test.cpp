// Limits on the rotation and the translation.

#include "support/registering.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

struct Departure {
  double degrees, distance;
};

Departure departure_of(const Transform& transform, const Options& options, const Points& source) {
  const Pose pose = generator::as_pose(transform), guess = generator::as_pose(options.guess);
  Point centroid = Point::Zero();
  for (const Point& point : source) centroid += point / static_cast<double>(source.size());
  const Eigen::Matrix3d turn =
      pose.linear().colwise().normalized() * guess.linear().colwise().normalized().transpose();
  return {Eigen::AngleAxisd(turn).angle() * 180 / M_PI, (pose * centroid - guess * centroid).norm()};
}

/// With a guess that is off the truth by so much, about the source's centroid.
Options guessed_off(const Pair& pair, Departure off, Random& random, Model model = Model::Rigid) {
  const bool flat = pair.target.front().z() == pair.target.back().z();
  Point centroid = Point::Zero();
  for (const Point& point : pair.source) centroid += point / static_cast<double>(pair.source.size());
  const Point axis =
      flat || model == Model::Yaw ? Point::UnitZ() : generator::scatter(1, 3, random)[0].normalized();
  const Point way = generator::scatter(1, flat ? 2 : 3, random)[0].normalized();
  Pose guess = pair.target_from_source;
  guess.linear() = Eigen::AngleAxisd(off.degrees * M_PI / 180, axis) * guess.linear();
  guess.translation() += pair.target_from_source * centroid + off.distance * way - guess * centroid;
  Options options = with_model(model);
  options.guess = generator::as_transform(guess);
  return options;
}

/// Surfaces, curves, points and probes, with either cloud the smaller.
std::vector<std::pair<Pair, Model>> pairs_of_each_kind(std::uint64_t seed) {
  Pair probed = generator::scans(seed, 4000);
  probed.source = generator::moved({probed.target.begin(), probed.target.begin() + 40},
                                   probed.target_from_source.inverse());
  std::vector<std::pair<Pair, Model>> pairs = {
      {generator::scans(seed, 4000), Model::Rigid},
      {generator::scans(seed, 4000, Model::Similarity), Model::Similarity},
      {generator::scans(seed, 4000, Model::Yaw), Model::Yaw},
      {laser_scans(seed), Model::Rigid},
      {generator::shapes(seed, {Model::Similarity, 2}), Model::Similarity},
      {generator::shapes(seed, {Model::Rigid, 3}), Model::Rigid},
      {probed, Model::Rigid}};
  for (std::size_t at = pairs.size(); at-- > 0;) {
    const auto [pair, model] = pairs[at];
    pairs.push_back({{pair.target, pair.source, pair.target_from_source.inverse()}, model});
  }
  return pairs;
}

TEST(Limits, ATruthWithinThemIsFound) {
  Random random(1);
  int kind = 0;
  for (const auto& [pair, model] : pairs_of_each_kind(1)) {
    Options options = guessed_off(pair, {35, 0.7}, random, model);
    options.max_rotation = 40, options.max_translation = 0.8;
    options.min_scale = 0.5, options.max_scale = 2;
    const Result result = run(pair, options);
    EXPECT_TRUE(aligns(pair, result, 0.03)) << kind;
    EXPECT_FALSE(result.on_limit) << kind++;
  }
}

TEST(Limits, NoPoseBeyondThemIsReturnedOrListed) {
  Random random(2);
  int kind = 0;
  for (const auto& [pair, model] : pairs_of_each_kind(2)) {
    for (const Departure limit : {Departure{0, 5}, {180, 0}, {8, 0.1}, {25, 0.02}}) {
      Options options = guessed_off(pair, {12, 0.2}, random, model);
      options.max_rotation = limit.degrees, options.max_translation = limit.distance;
      options.min_scale = 0.5, options.max_scale = 2;
      options.node_limit = 5000;
      Result result = run(pair, options);
      result.rivals.push_back(result.transform);
      for (const Transform& transform : result.rivals) {
        const Departure found = departure_of(transform, options, pair.source);
        EXPECT_LE(found.degrees, limit.degrees + 1e-6) << kind;
        EXPECT_LE(found.distance, limit.distance + 1e-6) << kind;
      }
    }
    ++kind;
  }
}

TEST(Limits, AFitThatOneHoldsBackSaysSo) {
  const Pair pair = generator::scans(3, 4000);
  Random random(3);
  Options turned = guessed_off(pair, {10, 0}, random), shifted = guessed_off(pair, {0, 0.1}, random);
  turned.max_rotation = 9, shifted.max_translation = 0.09;
  for (const auto& [options, name] : {std::pair(turned, "its rotation,"), {shifted, "its translation,"}}) {
    const Result result = run(pair, options);
    EXPECT_TRUE(result.on_limit);
    EXPECT_NE(result.reason.find(name), std::string::npos) << result.reason;
    EXPECT_LT(pair.error(result.transform), 0.03);
  }
}

TEST(Limits, TheyChooseAmongTheTwinsOfASymmetricShape) {
  Random random(4);
  const auto box = [&] {
    Points points(6000);
    for (Point& point : points) {
      for (int axis = 0; axis < 3; ++axis) point(axis) = random.uniform(-1, 1);
      point = point.cwiseProduct(Point(1, 0.7, 0.4)) / point.cwiseAbs().maxCoeff();
    }
    return points;
  };
  const Points source = box();
  const Pair pair = scrambled(source, box(), random);
  Options options = guessed_off(pair, {70, 1}, random);
  EXPECT_EQ(run(pair).cause, Cause::Symmetry);
  options.max_rotation = 80;
  EXPECT_TRUE(aligns(pair, run(pair, options)));
}

TEST(Limits, WithoutRotationDenseScansAreSearchedExhaustively) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    Random random(seed);
    const Pair pair = generator::scans(seed, 20'000);
    Options options = guessed_off(pair, {0, 3}, random);
    options.max_rotation = 0;
    const Result result = run(pair, options);
    EXPECT_TRUE(aligns(pair, result, 0.002)) << seed;
    EXPECT_TRUE(result.exhaustive) << seed;
  }
}

TEST(Limits, OfZeroDoNotMakeUnrelatedRoomsMatch) {
  Options options;
  options.max_rotation = 0;
  for (std::uint64_t seed = 0; seed < 4; ++seed)
    EXPECT_FALSE(run({room_views(seed, 0).target, room_views(seed + 50, 0).target}, options).converged)
        << seed;
}

TEST(Limits, WhatCannotKeepToThemIsRefusedByName) {
  const Pair pair = generator::shapes(0, {});
  const auto refuses = [&](const auto& change, const char* cause) {
    Options options;
    options.max_rotation = 10;
    change(options);
    return is_refused([&] { run(pair, options); }, cause);
  };
  EXPECT_TRUE(refuses([](Options& options) { options.search = Search::Certified; }, "certified"));
  EXPECT_TRUE(refuses([](Options& options) { options.search = Search::Simplicial; }, "simplicial"));
  EXPECT_TRUE(refuses([](Options& options) { options.model = Model::Affine; }, "affine"));
  EXPECT_TRUE(refuses([](Options& options) { options.allow_mirror = true; }, "mirror"));
  EXPECT_TRUE(refuses([](Options& options) { options.max_rotation = -1; }, "0 degrees or more"));
  EXPECT_TRUE(refuses([](Options& options) { options.max_translation = NAN; }, "translation must be"));
}

}  // namespace
}  // namespace pcl::concave::test
