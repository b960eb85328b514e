// Clouds that differ by a reflection or by their units.

#include "support/registering.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

/// The same pair, after the source went through `change`.
Pair changed(const Pair& pair, const Point& factors) {
  const Pose change(factors.asDiagonal());
  return {generator::moved(pair.source, change), pair.target, pair.target_from_source * change.inverse()};
}

std::vector<Pair> objects_and_rooms() {
  return {generator::scans(1, 8000), generator::scans(2, 8000), room_views(1, 0.5), room_views(2, 0.5)};
}

TEST(Mirror, IsNamedAsTheCauseAndSolvedWhenAllowed) {
  Options allowed;
  allowed.allow_mirror = true;
  int axis = 0;
  for (const Pair& proper : objects_and_rooms()) {
    SCOPED_TRACE(++axis);
    const Pair pair = changed(proper, Point::Ones() - 2 * Point::Unit(axis % 3));
    const Result refused = run(pair);
    EXPECT_EQ(refused.cause, Cause::Mirrored) << refused.reason;
    EXPECT_FALSE(refused.converged);
    EXPECT_NE(refused.reason.find("Options::allow_mirror"), std::string::npos);
    EXPECT_GT(generator::as_pose(refused.transform).linear().determinant(), 0);
    EXPECT_TRUE(aligns(pair, run(pair, allowed)));
    EXPECT_TRUE(aligns(proper, run(proper, allowed)));
  }
}

TEST(Mirror, WorksOnFlatShapes) {
  Options allowed;
  allowed.allow_mirror = true;
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const Pair pair = changed(generator::shapes(seed, {}), {1, -1, 1});
    EXPECT_EQ(run(pair).cause, Cause::Mirrored) << seed;
    EXPECT_TRUE(aligns(pair, run(pair, allowed))) << seed;
  }
}

TEST(Mirror, APartThatIsItsOwnImageIsNotMirrored) {
  Options allowed;
  allowed.allow_mirror = true;
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    Random random(seed);
    const double step = random.uniform(-0.4, 0.2);
    Mesh part;
    part.add_prism({{-1, -0.7}, {1, -0.7}, {0.8, -0.3}, {step, -0.2}, {-0.6, 0.7}, {-1, 0.7}}, -0.4, 0.4);
    const Points seen = scan(part, {{2.5, 3.5, 3}, Point::Zero(), 0.3}, random);
    const Pair pair = scrambled(seen, sampled_all_round(part, 20'000, 0.001, random), random);
    EXPECT_TRUE(aligns(pair, run(pair))) << seed;
    // With reflections allowed, the other hand is a twin, and the source stays as it is.
    const Result either = run(pair, allowed);
    EXPECT_EQ(either.cause, Cause::Symmetry) << either.reason;
    EXPECT_LT(pair.error(either.transform), 0.01);
    ASSERT_EQ(either.rivals.size(), 1U);
    EXPECT_LT(generator::as_pose(either.rivals[0]).linear().determinant(), 0);
  }
}

TEST(Scale, OtherUnitsAreNamedAsTheCauseWithTheirFactor) {
  const double factors[] = {0.1, 25.4, 1000, 0.3048};
  int at = 0;
  for (const Pair& pair : objects_and_rooms()) {
    const double factor = factors[at++];
    const Result result = run(changed(pair, Point::Constant(1 / factor)));
    ASSERT_EQ(result.cause, Cause::Scale) << factor << ": " << result.reason;
    EXPECT_FALSE(result.converged);
    EXPECT_NE(result.reason.find("Options::any_scale"), std::string::npos);
    EXPECT_NEAR(result.suggested_scale / factor, 1, 1e-9) << "the ratio of known units is exact";
  }
}

TEST(Scale, AStretchAlongOneAxisIsNamedWithItsFactor) {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    Random random(seed);
    const double factor = std::array{0.3048, 3.281, 0.88}[seed % 3];
    const auto view = [&](double x) {
      return seed < 3 ? town(seed, {x, 0}, 150, random)
                      : scan(furnished_room(seed), {{x / 100, 0, 1.5}, {1, 0.8, 1.3}, 0.9, 0.005}, random);
    };
    const Points source = view(20);
    const Result result = run(changed({source, view(0)}, {1, 1, 1 / factor}));
    ASSERT_EQ(result.cause, Cause::Scale) << seed << ": " << result.reason;
    EXPECT_FALSE(result.converged);
    EXPECT_NE(result.reason.find("axis-scale"), std::string::npos) << result.reason;
    EXPECT_NEAR(std::stod(result.reason.substr(result.reason.find(" by ") + 4)) / factor, 1, 0.03)
        << result.reason;
    EXPECT_EQ(result.suggested_scale, 0);
  }
}

TEST(Scale, ASpeckThatStartsOnTheOtherCloudIsNoFit) {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    Random random(seed);
    const bool flat = seed < 2;
    const double factor = seed < 4 ? 1000 : 25.4;
    const Mesh part = bracket(seed);
    const Points whole = flat ? generator::shape(seed, 2, 400) : sampled_all_round(part, 20'000, 0, random);
    Points speck = flat ? whole : scan(part, {{2.5, 3.5, 3}, Point::Zero(), 0.3, 0.02}, random);
    for (Point& point : speck) point = whole.front() + point / factor;
    const bool is_source = seed % 2 == 0;
    const Result result = run({is_source ? speck : whole, is_source ? whole : speck});
    EXPECT_FALSE(result.converged) << seed;
    ASSERT_EQ(result.cause, Cause::Scale) << seed << ": " << result.reason;
    EXPECT_NEAR(result.suggested_scale / (is_source ? factor : 1 / factor), 1, 0.05);
  }
}

TEST(Scale, AnyScaleSpansEightPowersOfTen) {
  Options options = with_model(Model::Similarity);
  options.any_scale = true;
  const double factors[] = {1e-4, 37, 1e4, 0.6};
  int at = 0;
  for (const Pair& unscaled : objects_and_rooms()) {
    const Pair pair = changed(unscaled, Point::Constant(factors[at++]));
    EXPECT_TRUE(aligns(pair, run(pair, options))) << at;
  }
}

}  // namespace
}  // namespace pcl::concave::test
