// What lies below one voxel: the faces of a sheet, a key hole, rough rock. And shapes that have no such
// detail.

#include "support/registering.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

/// A sum of plane waves of about one wavelength, with a standard deviation of one.
class Waves {
 public:
  Waves(double wavelength, Random& random) {
    for (const Point& way : generator::scatter(kCount, 3, random)) {
      const double phase = random.uniform(0, 2 * M_PI);
      waves_.emplace_back(2 * M_PI / wavelength * random.uniform(0.6, 1.4) * way.normalized(), phase);
    }
  }

  double operator()(const Point& place) const {
    double sum = 0;
    for (const auto& [number, phase] : waves_) sum += std::sin(number.dot(place) + phase);
    return sum * std::sqrt(2.0 / kCount);
  }

 private:
  static constexpr std::size_t kCount = 24;
  std::vector<std::pair<Point, double>> waves_;
};

template <class Sampler>
Points drawn(std::size_t count, double noise, Random& random, const Sampler& sampler) {
  Points points;
  while (points.size() < count) {
    if (const std::optional<Point> point = sampler())
      points.emplace_back(*point + noise * generator::scatter(1, 3, random).front());
  }
  return points;
}

TEST(Details, AScanOfASheetLandsOnItsOwnFace) {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    Random random(seed);
    const Waves waves(0.9, random);
    // From half the distance between the points to four times that.
    const double gap = 0.003 * std::pow(1.5, seed), side = seed % 2 == 0 ? 0.5 : -0.5;
    const auto on_face = [&](double reach, double face) {
      const auto middle = [&](const Point& at) { return Point(at.x(), at.y(), 0.07 * waves(at)); };
      const double across = random.uniform(-reach, reach) * 0.7;
      const Point at(random.uniform(-reach, reach), across, 0), mid = middle(at);
      const Point normal = (middle(at + Point(1e-6, 0, 0)) - mid).cross(middle(at + Point(0, 1e-6, 0)) - mid);
      return std::optional<Point>(mid + face * gap * normal.normalized());
    };
    const Points sheet =
        drawn(60'000, 2e-4, random, [&] { return on_face(0.6, random.uniform() < 0.5 ? 0.5 : -0.5); });
    const Pair pair =
        scrambled(drawn(15'000, 2e-4, random, [&] { return on_face(0.45, side); }), sheet, random);
    Options from_truth;
    from_truth.guess = generator::as_transform(pair.target_from_source);
    // The other face is at least 0.007 radii away.
    EXPECT_TRUE(aligns(pair, run(pair), 1e-3)) << seed;
    EXPECT_TRUE(aligns(pair, run(pair, from_truth), 1e-3)) << seed;
  }
}

/// A disc with a hub and a circle of bolt holes, and perhaps one small hole that breaks their symmetry.
struct Flange {
  std::optional<Point> draw(Random& random) const {
    if (random.uniform() < 0.15) {
      const double angle = random.uniform(0, 2 * M_PI);
      return Point(0.35 * std::cos(angle), 0.35 * std::sin(angle), random.uniform(0, 0.25));
    }
    const Point at(random.uniform(-1, 1), random.uniform(-1, 1), 0);
    const double pitch = 2 * M_PI / bolts, nearest = pitch * std::round(std::atan2(at.y(), at.x()) / pitch);
    const auto in_hole = [&](double out, double angle, double radius) {
      return (at - out * Point(std::cos(angle), std::sin(angle), 0)).norm() < radius;
    };
    if (at.norm() > 1 || at.norm() < 0.2 || in_hole(0.75, nearest, 0.1) || in_hole(0.55, 0.4 * pitch, key))
      return std::nullopt;
    return at + Point(0, 0, at.norm() < 0.35 ? 0.25 : 0);
  }

  Pair pair(Random& random) const {
    const auto sample = [&] { return drawn(40'000, 1e-3, random, [&] { return draw(random); }); };
    const Points source = sample();
    return scrambled(source, sample(), random);
  }

  int bolts;
  double key;
};

TEST(Details, AKeyHoleTellsTheTurnsOfAFlangeApart) {
  for (const int bolts : {4, 6, 7}) {
    Random random(bolts);
    const Pair pair = Flange{bolts, 0.05}.pair(random);
    EXPECT_TRUE(aligns(pair, run(pair))) << bolts;
  }
}

/// Whether the result and its rivals are each of `order` turns about z, once.
testing::AssertionResult lists_each_twin(const Pair& pair, const Result& result, int order) {
  if (result.cause != Cause::Symmetry || result.converged)
    return testing::AssertionFailure() << result.reason;
  std::vector<Transform> poses = result.rivals;
  poses.push_back(result.transform);
  if (static_cast<int>(poses.size()) != order) return testing::AssertionFailure() << poses.size() << " poses";
  for (int step = 0; step < order; ++step) {
    Pair twin = pair;
    twin.target_from_source.prerotate(Eigen::AngleAxisd(2 * M_PI * step / order, Point::UnitZ()));
    if (std::none_of(poses.begin(), poses.end(),
                     [&](const Transform& pose) { return twin.error(pose) < 0.02; }))
      return testing::AssertionFailure() << "twin " << step << " is missing";
  }
  return testing::AssertionSuccess();
}

TEST(Details, AFlangeWithoutAKeyHasOneRivalForEachTwin) {
  for (const int bolts : {3, 6}) {
    Random random(bolts);
    const Pair pair = Flange{bolts, 0}.pair(random);
    EXPECT_TRUE(lists_each_twin(pair, run(pair), bolts)) << bolts;
  }
}

TEST(Details, AGearHasOneRivalForEachTooth) {
  for (const int teeth : {5, 12}) {
    Random random(teeth);
    std::vector<Eigen::Vector2d> outline;
    for (int corner = 0; corner < 4 * teeth; ++corner) {
      const double angle = 2 * M_PI * corner / (4 * teeth);
      outline.emplace_back((corner % 4 < 2 ? 1 : 0.75) * Eigen::Vector2d(std::cos(angle), std::sin(angle)));
    }
    Mesh gear;
    gear.add_prism(outline, 0, 0.3);
    for (Eigen::Vector2d& corner : outline) corner *= 0.4;
    gear.add_prism(outline, 0.3, 0.6);
    const Pair pair = scrambled(scan(gear, {{2.5, 2, 3}, Point::Zero(), 0.3}, random), gear.vertices, random);
    EXPECT_TRUE(lists_each_twin(pair, register_clouds(generator::view(pair.source), gear.view()), teeth))
        << teeth;
  }
}

TEST(Details, TheThreadsChangeNothingAndACancelledLookStillAnswers) {
  Random random(1);
  const Pair pair = Flange{5, 0}.pair(random);
  Options options;
  options.threads = 1;
  const Result alone = run(pair, options);
  options.threads = 3;
  const Result shared = run(pair, options);
  EXPECT_EQ(alone.transform, shared.transform);
  EXPECT_EQ(alone.rivals, shared.rivals);
  EXPECT_EQ(alone.covariance, shared.covariance);

  // Cancelled just as the last stage before full resolution ends, which no clock could do reliably.
  ASSERT_EQ(shared.cause, Cause::Symmetry);
  std::vector<std::string> stages;
  options.trace = [&](const TraceRecord& record) { stages.emplace_back(record.stage); };
  run(pair, options);
  auto left = std::find(stages.begin(), stages.end(), "full_resolution") - stages.begin();
  std::atomic<bool> cancel{false};
  std::string finding;
  options.cancel = &cancel;
  options.trace = [&](const TraceRecord& record) {
    if (--left == 0) cancel = true;
    if (record.stage == std::string("full_resolution")) finding = record.note;
  };
  const Result cut = run(pair, options);
  EXPECT_EQ(finding, "interrupted");
  EXPECT_EQ(cut.stop, Stop::Cancelled);
  EXPECT_EQ(cut.cause, Cause::Sliding);
  EXPECT_FALSE(cut.converged);
  EXPECT_NEAR(cut.overlap, shared.overlap, 0.05);
}

/// Two stretches, 20 long, of a horseshoe tunnel along x.
Pair tunnel(double roughness, Random& random) {
  const Waves rock(1.2, random);
  const auto stretch = [&](double from) {
    return drawn(80'000, 0.003, random, [&] {
      const double angle = random.uniform(0, 2 * M_PI);
      const Point out(0, std::cos(angle), std::sin(angle));
      const Point wall = Point(from + random.uniform(0, 20), 0, 0) + 2 * out / std::max(1.0, -2 * out.z());
      return std::optional<Point>(wall + roughness * rock(wall) * out);
    });
  };
  const Points source = stretch(random.uniform(4, 8));
  return scrambled(source, stretch(0), random);
}

TEST(Details, RoughRockStopsASlideAlongATunnel) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    Random random(seed);
    const Pair pair = tunnel(0.015, random);
    EXPECT_TRUE(aligns(pair, run(pair), 2e-3)) << seed;
  }
}

TEST(Details, ASmoothTunnelSlidesAlongItsAxis) {
  Random random(1);
  const Result result = run(tunnel(0, random));
  EXPECT_EQ(result.cause, Cause::Sliding);
  EXPECT_FALSE(result.converged);
  EXPECT_NE(result.reason.find("can slide along (1.00, 0.00, 0.00);"), std::string::npos) << result.reason;
  // Along x the deviation is about the tunnel's length, and across it far below the noise.
  EXPECT_GT(result.covariance[21], 10 * 10);
  EXPECT_LT(result.covariance[28], 0.05 * 0.05);
}

TEST(Details, ABareDiscTurnsAboutItsAxis) {
  Random random(2);
  const auto bowl = [&] {
    return drawn(10'000, 1e-3, random, [&]() -> std::optional<Point> {
      const Point at(random.uniform(-1, 1), 0, random.uniform(-1, 1));
      if (at.norm() > 1) return std::nullopt;
      return at + Point(0, 0.3 * std::cos(6 * at.norm()), 0);
    });
  };
  const Points source = bowl();
  const Result result = run(scrambled(source, bowl(), random));
  EXPECT_EQ(result.cause, Cause::Sliding);
  EXPECT_NE(result.reason.find("can turn about (0.00, 1.00, 0.00) through"), std::string::npos)
      << result.reason;
  EXPECT_GT(result.covariance[7], 1);
  EXPECT_LT(result.covariance[0], 1e-3);
}

}  // namespace
}  // namespace pcl::concave::test
