// Whenever a result is exhaustive, no pose that meets its terms lies away from those reported.

#include "neighbours/kd_tree.h"
#include "support/probing.h"

namespace pcl::concave::test {
namespace {

/// Tries poses against the terms that a result states. The source is the smaller cloud.
class Audit {
 public:
  Audit(const Pair& pair, const Result& result)
      : pair_(pair),
        result_(result),
        tree_(pair.target),
        strays_(std::lround(result.exhaustive_strays * static_cast<double>(pair.source.size()))) {}

  void offer(const Pose& pose) {
    long strays = 0;
    for (const Point& point : pair_.source) {
      if (tree_.nearest_within(pose * point, result_.exhaustive_distance) < 0 && ++strays > strays_) return;
    }
    ++(is_reported(pose, pair_, result_) ? reported : missed);
  }

  /// Every turn about z, with one of the first few points on each target point. One of those is no stray.
  void sweep_turns() {
    const double step = result_.exhaustive_distance / Spread(pair_.source).radius() / 2;
    for (int turn = 0; turn * step < 2 * M_PI; ++turn) {
      const Eigen::Matrix3d rotation = rotation_by({0, 0, turn * step});
      for (long anchor = 0; anchor <= strays_; ++anchor) {
        for (const Point& place : pair_.target)
          offer(make_pose(rotation, pair_.source[pair_.source.size() - 1 - anchor], place));
      }
    }
  }

  /// Every way to lay one of some disjoint triangles on target points.
  void sweep_triangles() {
    const auto frame = [](const Point& a, const Point& b, const Point& c) {
      const Point along = (b - a).normalized(), normal = along.cross(c - a).normalized();
      return (Eigen::Matrix3d() << along, normal, along.cross(normal)).finished();
    };
    const Points &from = pair_.source, &to = pair_.target;
    for (std::size_t at = 0; at + 2 < from.size(); at += 3) {
      for (std::size_t triple = 0; triple < to.size() * to.size() * to.size(); ++triple) {
        const Point &a = to[triple % to.size()], &b = to[triple / to.size() % to.size()],
                    &c = to[triple / to.size() / to.size()];
        if (a != b && b != c && c != a)
          offer(make_pose(frame(a, b, c) * frame(from[at], from[at + 1], from[at + 2]).transpose(), from[at],
                          a));
      }
    }
  }

  int reported = 0, missed = 0;

 private:
  const Pair& pair_;
  const Result& result_;
  KdTree tree_;
  long strays_;
};

/// A closed curve that maps onto itself by a turn of one part in `folds`.
Points flower(int folds, std::size_t count, double phase) {
  Points points;
  for (std::size_t at = 0; at < count; ++at) {
    const double angle = 2 * M_PI * (static_cast<double>(at) + 0.5) / static_cast<double>(count);
    const double radius = 1 + 0.25 * std::sin(folds * angle) + 0.12 * std::sin(2 * folds * angle + phase) +
                          (folds == 1 ? 0.2 * std::sin(5 * angle) : 0);
    points.emplace_back(radius * std::cos(angle), radius * std::sin(angle), 0);
  }
  return points;
}

TEST(Exhaustive, PointsOnACurveHaveNoOtherPose) {
  int exhaustive = 0;
  for (int seed = 0; seed < 12; ++seed) {
    Random random(seed);
    const int folds = 1 + seed % 4;
    const std::size_t count = 12 + 2 * seed;
    const Probing probing{count, seed % 3 * count / 10, 0.001 * (1 + seed % 5), Model::Rigid, 2};
    const Pair pair = probed(flower(folds, 5000, seed), flower(folds, 500, seed), probing, random);
    const Result result = run(pair);
    if (!result.exhaustive) continue;
    ++exhaustive;
    for (int twin = 0; twin < folds; ++twin)
      EXPECT_TRUE(is_reported(Pose(rotation_by({0, 0, 2 * M_PI * twin / folds})) * pair.target_from_source,
                              pair, result))
          << "seed " << seed;
    Audit audit(pair, result);
    audit.sweep_turns();
    EXPECT_EQ(audit.missed, 0) << "seed " << seed;
    EXPECT_GE(audit.reported, folds) << "seed " << seed;
  }
  EXPECT_GE(exhaustive, 10);
}

TEST(Exhaustive, WithinLimitsExactlyTheTwinsThatTheyAllowAreFound) {
  constexpr int kFolds = 8;
  for (int seed = 0; seed < 12; ++seed) {
    Random random(seed);
    const Points whole = flower(kFolds, 5000, seed);
    const Pair pair = probed({whole.begin(), whole.begin() + 2000}, flower(kFolds, 1000, seed),
                             {30, 0, 0.001, Model::Rigid, 2}, random);
    const Point centroid = Spread(pair.source).centroid;
    const auto twin = [&](double fold) {
      return Pose(rotation_by({0, 0, 2 * M_PI * fold / kFolds})) * pair.target_from_source;
    };
    // The guess lies between two twins, and the farthest are only just within the limit.
    const int reach = seed % 3;
    Options options;
    options.guess = generator::as_transform(twin(-0.5));
    if (seed % 2 == 0) options.max_rotation = 360 * (reach + 0.5) / kFolds + 0.3;
    if (seed % 2 == 1)
      options.max_translation = (twin(reach) * centroid - twin(-0.5) * centroid).norm() + 0.005;
    const Result result = run(pair, options);
    EXPECT_TRUE(result.exhaustive) << seed;
    for (int fold = -kFolds / 2; fold < kFolds / 2; ++fold)
      EXPECT_EQ(is_reported(twin(fold), pair, result), -reach - 1 <= fold && fold <= reach)
          << seed << ' ' << fold;
  }
}

TEST(Exhaustive, PointsOnAnUprightSurfaceHaveNoOtherPose) {
  for (const int folds : {1, 3}) {
    Random random(folds);
    const auto dome = [&](std::size_t around, int rings) {
      Points points;
      for (int ring = 0; ring < rings; ++ring) {
        const double height = static_cast<double>(ring) / rings;
        for (const Point& point : flower(folds, around, 1))
          points.emplace_back((1 - 0.6 * height * height) * point + Point(0, 0, height));
      }
      return points;
    };
    const Pair pair = probed(dome(997, 101), dome(200, 25), {30, 1, 0.002, Model::Yaw}, random);
    const Result result = run(pair, with_model(Model::Yaw));
    ASSERT_TRUE(result.exhaustive);
    Audit audit(pair, result);
    audit.sweep_turns();
    EXPECT_EQ(audit.missed, 0);
    EXPECT_GE(audit.reported, folds);
  }
}

TEST(Exhaustive, LandmarksInSpaceHaveNoOtherPose) {
  int exhaustive = 0;
  for (int seed = 0; seed < 6; ++seed) {
    Random random(seed);
    const int folds = 1 + seed % 3;
    const Points motif = generator::scatter(18 / folds, 3, random);
    Points target;
    for (int twin = 0; twin < folds; ++twin) {
      for (const Point& point : motif)
        target.emplace_back(rotation_by({0, 0, 2 * M_PI * twin / folds}) * point);
    }
    Pair pair{generator::scatter(12, 3, random), target, generator::random_pose(Model::Rigid, 3, random)};
    for (std::size_t at = 1; at < pair.source.size(); ++at)
      pair.source[at] = target[at] + 0.003 * pair.source[at];
    pair.source = generator::moved(pair.source, inverted(pair.target_from_source));
    const Result result = run(pair);
    if (!result.exhaustive) continue;
    ++exhaustive;
    EXPECT_EQ(result.rivals.size(), folds - 1U);
    Audit audit(pair, result);
    audit.sweep_triangles();
    EXPECT_EQ(audit.missed, 0) << "seed " << seed;
    EXPECT_GE(audit.reported, folds);
  }
  EXPECT_GE(exhaustive, 5);
}

TEST(Exhaustive, AStarFieldIsFoundOnceInItsCatalogue) {
  for (const Model model : {Model::Rigid, Model::Similarity}) {
    Random random(1);
    const Points catalogue = generator::scatter(250, 2, random);
    Points seen;
    std::copy_if(catalogue.begin(), catalogue.end(), std::back_inserter(seen),
                 [](const Point& star) { return (star - Point(1, 0, 0)).norm() < 0.8; });
    const Pose pose = generator::random_pose(model, 2, random);
    const Pair pair{generator::moved(seen, inverted(pose)), catalogue, pose};
    const Result result = run(pair, with_model(model));
    EXPECT_TRUE(aligns(pair, result));
    EXPECT_TRUE(result.exhaustive);
  }
}

/// The walls of a corridor with a door every two units, between two places along it.
Points corridor(double from, double to, double step) {
  Points points;
  for (int at = 0; from + at * step < to; ++at) {
    const double along = from + at * step, past = along - 2 * std::floor(along / 2);
    points.emplace_back(along, 1 + 0.5 * std::max(0.0, 1 - 3 * std::abs(past - 1)), 0);
    points.emplace_back(along, -1 - 0.2 * std::max(0.0, 1 - 6 * std::abs(past - 0.4)), 0);
  }
  return points;
}

TEST(Exhaustive, AScanInALookAlikeCorridorGetsEveryPlaceAsARival) {
  Random random(1);
  const Pose pose = generator::random_pose(Model::Rigid, 2, random);
  const Pair pair{generator::moved(corridor(2.2, 5.8, 0.037), inverted(pose)), corridor(0, 8, 0.02), pose};
  const Result result = run(pair);
  EXPECT_EQ(result.verdict, Verdict::Ambiguous);
  for (const double shift : {-2, 0, 2})
    EXPECT_TRUE(is_reported(Eigen::Translation3d(shift, 0, 0) * pose, pair, result));
  ASSERT_TRUE(result.exhaustive);
  Audit audit(pair, result);
  audit.sweep_turns();
  EXPECT_EQ(audit.missed, 0);
}

}  // namespace
}  // namespace pcl::concave::test
