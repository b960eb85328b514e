// Shapes that bend, through the public interface.

#include <pcl/concave/deformation.h>

#include <algorithm>

#include "bending.h"
#include "support/registering.h"

namespace pcl::concave::test {
namespace {

using generator::bent_landmarks, generator::bent_scans, generator::BentPair, generator::view;

Result bend(const Points& source, const Points& target, Options options = {}) {
  options.deform = true;
  return register_clouds(view(source), view(target), options);
}

/// `tolerance` is in the target's radii.
testing::AssertionResult bends(const BentPair& pair, double tolerance, const Options& options = {}) {
  const Result result = bend(pair.source, pair.target, options);
  const double error = pair.error(move_points(result, view(pair.source)));
  if (result.converged && error < tolerance) return testing::AssertionSuccess();
  return testing::AssertionFailure() << result.reason << ", error " << error;
}

TEST(Bending, FindsLandmarksAmongStrays) {
  for (const int dimension : {2, 3}) {
    int right = 0;
    for (int seed = 0; seed < 6; ++seed)
      right += bends(bent_landmarks(seed, dimension, 100, 0.08), 0.01) ? 1 : 0;
    EXPECT_GE(right, 5) << dimension;
  }
}

TEST(Bending, LaysScansCloserThanAnyPoseDoes) {
  for (int seed = 0; seed < 3; ++seed) {
    const BentPair pair = bent_scans(seed, 5000, 0.08);
    const Result stiff = register_clouds(view(pair.source), view(pair.target));
    EXPECT_TRUE(bends(pair, 0.7 * pair.error(move_points(stiff, view(pair.source))))) << seed;
  }
}

TEST(Bending, FindsAScaleInOtherUnits) {
  BentPair pair = bent_landmarks(1, 3, 80, 0.08);
  for (Point& point : pair.source) point *= 25.4;
  EXPECT_FALSE(bend(pair.source, pair.target).converged);
  Options options = with_model(Model::Similarity);
  options.any_scale = true;
  EXPECT_TRUE(bends(pair, 0.01, options));
}

TEST(Bending, LeavesARigidPairNearlyAsItIs) {
  for (int seed = 0; seed < 3; ++seed) {
    for (const BentPair& pair : {bent_scans(seed, 5000, 0), bent_landmarks(seed, 3, 80, 0)}) {
      Result result = bend(pair.source, pair.target);
      EXPECT_TRUE(result.converged);
      EXPECT_LT(result.deformation.value().rms, 0.008) << seed;
      result.deformation.reset();
      EXPECT_LT(pair.error(move_points(result, view(pair.source))), 0.008) << seed;
    }
  }
}

TEST(Bending, DoesNotJoinUnrelatedShapes) {
  for (int seed = 0; seed < 4; ++seed) {
    EXPECT_FALSE(bend(bent_scans(seed, 4000, 0).source, bent_scans(seed + 9, 4000, 0).target).converged)
        << seed;
    for (const int dimension : {2, 3})
      EXPECT_FALSE(bend(bent_landmarks(seed, dimension, 60, 0).source,
                        bent_landmarks(seed + 9, dimension, 60, 0).target)
                       .converged)
          << seed;
  }
}

TEST(Bending, LetsAGuessChooseBetweenTheHalvesOfASymmetricShape) {
  Random random(1);
  Points source = generator::scatter(30, 2, random);
  for (int at = 0; at < 30; ++at) source.push_back(Point(-source[at]));
  const Points target = generator::Waves(0.05, 2, random)(source);
  const Result open = bend(source, target);
  EXPECT_EQ(open.verdict, Verdict::Ambiguous);
  EXPECT_FALSE(open.converged);
  EXPECT_EQ(open.rivals.size(), 1U);
  Points places = target;
  for (const double angle : {0.0, M_PI}) {
    Options options;
    options.guess = generator::as_transform(Pose(Eigen::AngleAxisd(angle + 0.1, Point::UnitZ())));
    EXPECT_TRUE(bends({source, target, places, source.size()}, 0.01, options)) << angle;
    std::rotate(places.begin(), places.begin() + 30, places.end());
  }
}

TEST(Bending, DoubtsEveryShapeWithATwinEvenIfItDoesNotBend) {
  const Pose half_turn(Eigen::AngleAxisd(M_PI, Point::UnitZ()));
  Random random(1);
  const auto with_twin = [&](Points points) {
    const Points turned = generator::moved(points, half_turn);
    points.insert(points.end(), turned.begin(), turned.end());
    return points;
  };
  Points grid;
  for (int at = 0; at < 54; ++at) grid.push_back(Point(at % 9, std::floor(at / 9.0), 0) / 4);
  const Points scan = generator::moved(bent_scans(1, 3000, 0).target, Pose(Eigen::Translation3d(1, 0, 0)));
  for (const Points& shape : {grid, with_twin(generator::scatter(60, 3, random)), with_twin(scan)}) {
    const int dimension = shape.size() == grid.size() ? 2 : 3;
    for (const double size : {0.0, 0.02}) {
      const Result result = bend(shape, generator::Waves(size, dimension, random)(shape));
      EXPECT_EQ(result.verdict, Verdict::Ambiguous) << shape.size() << " points, bent by " << size;
    }
  }
}

TEST(Bending, IsTheSameOnAnyNumberOfThreadsAndWorksOnAMap) {
  for (BentPair pair : {bent_landmarks(2, 3, 60, 0.08), bent_scans(2, 3000, 0.04)}) {
    Options one, three;
    one.threads = 1, three.threads = 3;
    const auto moved = move_points(bend(pair.source, pair.target, one), view(pair.source), 1);
    const double error = pair.error(moved);
    EXPECT_EQ(moved, move_points(bend(pair.source, pair.target, three), view(pair.source), 3));
    for (Points* points : {&pair.source, &pair.target, &pair.places})
      *points = generator::moved(*points, Pose(Eigen::Translation3d(690'000, 5'400'000, 300)));
    EXPECT_TRUE(bends(pair, error + 0.005));
  }
}

TEST(Bending, KeepsNormalsAcrossTheSurface) {
  const BentPair pair = bent_landmarks(1, 3, 60, 0.1);
  const Deformation deformation = bend(pair.source, pair.target).deformation.value();
  for (const Point& point : pair.source) {
    Points corners = {point, point + 1e-6 * Point::UnitX(), point + 1e-6 * Point::UnitY(),
                      Point::Constant(NAN)};
    Points normals(corners.size(), 2 * Point::UnitZ());
    deform(deformation, corners[0].data(), corners.size(), normals[0].data());
    EXPECT_LT((normals[0] - 2 * (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalized()).norm(),
              1e-4);
    EXPECT_EQ(normals[3], 2 * Point::UnitZ());
  }
}

TEST(Bending, RefusesWhatItCannotDo) {
  const BentPair pair = bent_landmarks(1, 3, 60, 0.05);
  EXPECT_TRUE(is_refused([&] { bend(pair.source, pair.target, with_model(Model::Affine)); },
                         "rigid or the similarity"));
  EXPECT_EQ(bend({pair.source.begin(), pair.source.begin() + 5}, pair.target).cause, Cause::TooFewPoints);

  const std::atomic<bool> cancel{true};
  Options options;
  options.cancel = &cancel;
  for (const BentPair& each : {pair, bent_scans(1, 3000, 0.04)}) {
    const Result cancelled = bend(each.source, each.target, options);
    EXPECT_EQ(cancelled.stop, Stop::Cancelled);
    EXPECT_FALSE(cancelled.converged);
  }

  Result result = bend(pair.source, pair.target);
  result.deformation.value().steps.at(0).weights.pop_back();
  EXPECT_TRUE(is_refused([&] { move_points(result, view(pair.source)); }, "damaged"));
  result.deformation.value().version = 2;
  EXPECT_TRUE(is_refused([&] { move_points(result, view(pair.source)); }, "later version"));
}

}  // namespace
}  // namespace pcl::concave::test
