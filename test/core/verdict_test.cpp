
#include "support/registering.h"

namespace pcl::concave::test {
namespace {

/// Maps two numbers from 0 to 1 onto a surface.
using Surface = std::function<Point(double, double)>;

Point on_plane(double u, double v) {
  return {4 * u, 3 * v, 0};
}

Point on_sphere(double u, double v) {
  const double ring = 2 * std::sqrt(v * (1 - v));
  return {ring * std::cos(2 * M_PI * u), ring * std::sin(2 * M_PI * u), 2 * v - 1};
}

Point on_cylinder(double u, double v) {
  return {4 * u, std::cos(2 * M_PI * v), std::sin(2 * M_PI * v)};
}

Point on_corridor(double u, double v) {
  return {8 * u, std::clamp(6 * v - 2, 0.0, 2.0), std::max({0.0, 2 - 6 * v, 6 * v - 4})};
}

/// Independent samples of the surface, where the source's window is `shift` further along.
Pair sampled(const Surface& surface, double noise, double shift, const Pose& truth) {
  Random random(1);
  Pair pair{{}, {}, truth};
  for (int n = 0; n < 4000; ++n) {
    const Points jitter = generator::scatter(2, 3, random);
    const double u = random.uniform(), other_u = random.uniform();
    pair.source.emplace_back(truth.inverse() * (surface(u + shift, random.uniform()) + noise * jitter[0]));
    pair.target.emplace_back(surface(other_u, random.uniform()) + noise * jitter[1]);
  }
  return pair;
}

const std::vector<std::pair<Surface, double>>& slippery_surfaces() {
  static const std::vector<std::pair<Surface, double>> all = {
      {on_plane, 0},      {on_plane, 0.002},    {on_plane, 0.015},   {on_sphere, 0},
      {on_sphere, 0.005}, {on_cylinder, 0.005}, {on_corridor, 0.005}};
  return all;
}

TEST(Verdict, SymmetricSurfacesAreAmbiguousWithRivals) {
  Random random(2);
  for (const auto& [surface, noise] : slippery_surfaces()) {
    const Pair pair = sampled(surface, noise, 0,
                              generator::random_pose(Model::Rigid, 3, random).pretranslate(Point(9, 9, 9)));
    const Result result = run(pair);
    SCOPED_TRACE(testing::Message() << surface(0.3, 0.1).transpose() << ", noise " << noise);
    EXPECT_EQ(result.verdict, Verdict::Ambiguous);
    EXPECT_FALSE(result.converged);
    EXPECT_FALSE(result.rivals.empty());
  }
}

TEST(Verdict, GuessWinsTiesOnSymmetricSurfaces) {
  Random random(3);
  for (const auto& [surface, noise] : slippery_surfaces()) {
    for (const bool by_default : {false, true}) {
      const Pair pair =
          sampled(surface, noise, 0.3,
                  by_default ? Pose::Identity() : generator::random_pose(Model::Rigid, 3, random));
      Options options;
      if (!by_default)
        options.guess =
            generator::as_transform(Eigen::Translation3d(0, 0.02, 0.03) * pair.target_from_source);
      const Result result = run(pair, options);
      SCOPED_TRACE(testing::Message()
                   << surface(0.3, 0.1).transpose() << ", noise " << noise << ", default " << by_default);
      EXPECT_EQ(result.verdict, Verdict::Ambiguous);
      EXPECT_TRUE(result.converged);
      EXPECT_LT(pair.error(result.transform), 0.05);
    }
  }
}

TEST(Verdict, AWrongGuessDoesNotWin) {
  const Pair pair = generator::scans(1, 4000);
  Options options;
  options.guess = generator::as_transform(Eigen::AngleAxisd(0.9, Point::UnitZ()) * pair.target_from_source);
  EXPECT_TRUE(aligns(pair, run(pair, options)));
}

TEST(Verdict, UnrelatedCloudsDoNotConverge) {
  Random random(4);
  for (int seed = 0; seed < 3; ++seed) {
    EXPECT_FALSE(
        run({generator::scans(seed, 4000).target, generator::scans(seed + 10, 4000).target}).converged);
  }
  for (const std::size_t count : {8, 40, 150, 1500}) {
    for (const int dimension : {2, 3}) {
      if (dimension == 2 && count > 300) continue;  // That many are a scan of a plane.
      const Result result =
          run({generator::scatter(count, dimension, random), generator::scatter(count, dimension, random)});
      EXPECT_EQ(result.verdict, Verdict::NoMatch) << count << " points in " << dimension << "D";
    }
  }
}

TEST(Verdict, CollinearAndIdenticalPointsHaveNoUniquePose) {
  Random random(5);
  Points line;
  for (int n = 0; n < 500; ++n) line.emplace_back(random.uniform() * Point(1, 2, 3));
  for (const Points& points : {line, Points(line.begin(), line.begin() + 5), Points(50, Point(1, 2, 3)),
                               Points(50, Point::Zero())}) {
    for (const Search search : {Search::Auto, Search::Simplicial, Search::Certified}) {
      Options options;
      options.search = search;
      options.node_limit = 100;
      const Pose truth = generator::random_pose(Model::Rigid, 3, random).pretranslate(Point(9, 9, 9));
      const Result result = run({points, generator::moved(points, truth)}, options);
      EXPECT_EQ(result.verdict, Verdict::Ambiguous);
      EXPECT_FALSE(result.converged);
      EXPECT_NE(result.reason.find("collinear or identical"), std::string::npos);
      EXPECT_TRUE(generator::as_pose(result.transform).matrix().allFinite());
    }
  }
}

TEST(Verdict, EveryRivalLaysALineOnTheOther) {
  Random random(6);
  for (int trial = 0; trial < 8; ++trial) {
    const int dimension = 2 + trial % 2;
    const Point along = generator::scatter(1, dimension, random).front().normalized();
    Points line;
    for (int n = 0; n < 40; ++n) line.emplace_back(random.uniform() * along);
    const Pose truth = generator::random_pose(Model::Rigid, dimension, random);
    const Result result = run({line, generator::moved(line, truth)});
    ASSERT_FALSE(result.rivals.empty());
    for (const Transform& rival : result.rivals)
      EXPECT_NEAR(std::abs((generator::as_pose(rival).linear() * along).dot(truth.linear() * along)), 1,
                  1e-9);
  }
}

TEST(Verdict, ASearchThatWasCutShortDoesNotBlameTheClouds) {
  const Pair pair = generator::scans(1, 8000);
  Options hurried;
  hurried.time_limit = 1e-9;
  EXPECT_EQ(run(pair, hurried).reason.rfind("the search ran out of time", 0), 0U);
  const std::atomic<bool> cancel{true};
  Options cancelled;
  cancelled.cancel = &cancel;
  EXPECT_EQ(run(pair, cancelled).reason.rfind("the search was cancelled", 0), 0U);
}

}  // namespace
}  // namespace pcl::concave::test
