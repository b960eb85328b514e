#include <gtest/gtest.h>

#include "simplicial/moment_space.h"
#include "support/tiny_problem.h"

namespace pcl::concave::test {
namespace {

TEST(Energy, FromMomentsEqualsADirectFit) {
  for (const Motion& motion : rotation_motions()) {
    const TinyProblem tiny(1, motion.dimension, 5, 5, 4);
    const Energy energy(motion, 4);
    tiny.for_each([&](const Matching& matching) {
      const double direct = direct_energy(tiny.source, tiny.target, matching, motion);
      const Moments moments = tiny.sets.moments(matching);
      const Fit fit = energy.fit(moments);
      ASSERT_NEAR(fit.energy, direct, 1e-10);
      ASSERT_NEAR(concave_part(energy.form(), moments) + moments.value[Moments::kTargetSquare], direct,
                  1e-10);
      ASSERT_NEAR(checked_cost(matching, 5, 4, tiny.exact_cost(distance_cost(fit.pose))), direct, 1e-10);
    });
  }
}

TEST(Energy, EliminatedEqualsADirectRegularisedFit) {
  for (const Motion& motion : regularised_motions()) {
    TinyProblem tiny(2, motion.dimension, 5, 5, 4);
    const auto parameters = static_cast<Eigen::Index>(motion.generators().size());
    Regulariser regulariser{generator::random_pose(motion.model, motion.dimension, tiny.random).linear(),
                            Eigen::MatrixXd::Constant(parameters, parameters, 0.3)};
    regulariser.weight.diagonal() += Eigen::VectorXd::LinSpaced(parameters, 1, 2);
    const Energy energy(motion, 4, regulariser);
    tiny.for_each([&](const Matching& matching) {
      ASSERT_NEAR(energy.fit(tiny.sets.moments(matching)).energy,
                  direct_regularised_energy(tiny.source, tiny.target, matching, motion, regulariser), 1e-9);
    });
  }
}

TEST(Energy, LinearFitsRecoverTheMapAndNeverCollapse) {
  Random random(3);
  for (const Motion& motion :
       {Motion{Model::Affine, 2, 0.5, 1.5}, Motion{Model::Affine, 3, 0.5, 1.5},
        Motion{Model::AxisScale, 2, 0.5, 1.5}, Motion{Model::AxisScale, 3, 0.5, 1.5}}) {
    const Pose truth = generator::random_pose(motion.model, motion.dimension, random);
    Moments exact, onto_a_line, mirrored;
    for (const Point& x : generator::scatter(8, motion.dimension, random)) {
      exact.add_pair(x.data(), Point(truth * x).data());
      onto_a_line.add_pair(x.data(), Point(x.x(), 0, 0).data());
      mirrored.add_pair(x.data(), Point(-x.x(), x.y(), x.z()).data());
    }
    EXPECT_TRUE(motion.fit(exact, 8).isApprox(truth, 1e-7));
    for (const Moments& moments : {onto_a_line, mirrored}) {
      EXPECT_GE(motion.fit(moments, 8).linear().determinant(), std::pow(0.5, motion.dimension) - 1e-9);
    }
  }
}

int dimension_of(const TinyProblem& tiny, const Motion& motion, bool regularised) {
  return make_moment_space(tiny.sets, moment_features(motion, regularised)).dimension;
}

TEST(MomentSpace, HasThePapersDimensions) {
  const TinyProblem flat(4, 2, 9, 8, 5), solid(4, 3, 9, 8, 5);
  EXPECT_EQ(dimension_of(flat, {Model::Similarity, 2}, false), 7);
  EXPECT_EQ(dimension_of(solid, {Model::Similarity, 3}, false), 16);
  EXPECT_EQ(dimension_of(flat, {Model::Similarity, 2}, true), 7);
  EXPECT_EQ(dimension_of(flat, {Model::Affine, 2}, true), 11);
  EXPECT_EQ(dimension_of(solid, {Model::AxisScale, 3}, true), 12);
}

TEST(MomentSpace, DropsDimensionsThatNoMatchingUses) {
  const Motion planar{Model::Similarity, 2};
  EXPECT_EQ(dimension_of(TinyProblem(5, 2, 5, 8, 5), planar, false), 4);  // Every source point is matched.
  EXPECT_EQ(dimension_of(TinyProblem(5, 2, 5, 5, 5), planar, false), 2);
  EXPECT_EQ(dimension_of(TinyProblem(5, 2, 9, 8, 5), {Model::Similarity, 3}, false), 9);
  TinyProblem circle(5, 2, 9, 8, 5);
  for (Point& point : circle.source) point.normalize();
  circle.sets = make_point_sets(circle.source, circle.target, 5);
  EXPECT_EQ(dimension_of(circle, planar, false), 6);
}

TEST(MomentSpace, CoordinatesKeepTheConcavePart) {
  for (const Motion& motion : rotation_motions()) {
    for (const int pairs : {3, 4}) {
      const TinyProblem tiny(6, motion.dimension, 4, 5, pairs);
      const MomentSpace space = make_moment_space(tiny.sets, moment_features(motion, false));
      const EnergyForm form = Energy(motion, pairs).form();
      tiny.for_each([&](const Matching& matching) {
        const Moments moments = tiny.sets.moments(matching);
        ASSERT_NEAR(concave_part(form, moments_at(space, coordinates_of(space, moments))),
                    concave_part(form, moments), 1e-7);
      });
    }
  }
}

TEST(Descent, NeverRaisesTheEnergyAndEndsAtAFixedPoint) {
  const Control control;
  double gain = 0;
  for (const Motion& motion : rotation_motions()) {
    TinyProblem tiny(7, motion.dimension, 30, 35, 20);
    const Energy energy(motion, 20);
    const Pose start = generator::random_pose(motion.model, motion.dimension, tiny.random);
    const Incumbent end = descend(tiny.sets, energy, start, control);
    const double first = match_under(tiny.sets, energy, start).energy;
    EXPECT_LE(end.energy, first);
    gain += first - end.energy;
    EXPECT_NEAR(match_under(tiny.sets, energy, end.pose).energy, end.energy, 1e-9);
  }
  EXPECT_GT(gain, 1);
}

}  // namespace
}  // namespace pcl::concave::test
