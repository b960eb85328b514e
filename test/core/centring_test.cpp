#include <gtest/gtest.h>

#include "estimate/alternatives.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

TEST(Centring, TakesAViewOfOneFlatFaceToTheMiddleOfItsPlay) {
  // The view stops this far short of every edge of an L-shaped plate.
  constexpr double kMargin = 0.15;
  Mesh plate;
  plate.add_prism({{0, 0}, {3, 0}, {3, 1}, {1.2, 1}, {1.2, 2}, {0, 2}}, 0, 0.4);
  Random random(1);
  Points face;
  while (face.size() < 4000) {
    const double x = random.uniform(kMargin, 3 - kMargin), y = random.uniform(kMargin, 2 - kMargin);
    if (x < 1.2 - kMargin || y < 1 - kMargin) face.emplace_back(x, y, 0.4 + 0.002 * random.normal());
  }
  const Points model = sampled_all_round(plate, 30'000, 0, random);
  const Control control;
  const Problem problem = prepare_problem(generator::view(face), generator::view(model), {}, control);
  const Options options;
  const SurfaceEstimator estimator{SurfacePair(problem), options, DataKind::Surfaces};
  const Pose truth = problem.normalised(kIdentity);
  EXPECT_FALSE(centred_on_model(estimator, truth));
  for (const Point& play : {Point(0.13, 0.13, 0), Point(-0.13, 0.1, 0), Point(0, 0, 0.11)}) {
    const Pose off = make_pose(rotation_by({0, 0, play.z()}), {1.5, 1, 0}, {1.5 + play.x(), 1 + play.y(), 0});
    const std::optional<Pose> centred =
        centred_on_model(estimator, problem.normalised(generator::as_transform(off)));
    ASSERT_TRUE(centred);
    EXPECT_LT(problem.source.spread.displacement(*centred, truth) * problem.target.frame.unit, kMargin / 3);
  }
}

}  // namespace
}  // namespace pcl::concave::test
