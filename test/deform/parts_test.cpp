// The parts of a deformation, each against a slow and plain way to the same numbers.

#include <Eigen/Cholesky>

#include "bending.h"
#include "deform/field.h"
#include "deform/flow.h"
#include "deform/plane_step.h"
#include "deform/set_model.h"
#include "support/registering.h"

namespace pcl::concave::test {
namespace {

Eigen::MatrixXd prior_covariance(const Points& points) {
  const auto count = static_cast<int>(points.size());
  Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(count, count);
  for (int entry = 0; entry < count * count; ++entry) {
    const double distance = (points[entry / count] - points[entry % count]).norm();
    double width = kWidestKernel;
    for (const double gain : kKernelGains)
      covariance(entry) += gain * std::exp(-std::pow(distance / width, 2) / 2), width /= 2;
  }
  return covariance;
}

Eigen::MatrixXd normal_numbers(Eigen::Index rows, Eigen::Index columns, Random& random) {
  return Eigen::MatrixXd::NullaryExpr(rows, columns, [&] { return random.normal(); });
}

TEST(Basis, SpansThePriorAndItsFieldIsItsWarp) {
  Random random(1);
  const Points points = generator::scatter(40, 3, random), others = generator::scatter(30, 3, random);
  const Basis basis(points, 40);
  const Eigen::MatrixXd modes = basis.modes_at(points).cast<double>();
  EXPECT_LT((modes * modes.transpose() - prior_covariance(points)).cwiseAbs().maxCoeff(), 1e-6);

  const Warp warp{generator::random_pose(Model::Similarity, 3, random),
                  normal_numbers(25, 3, random).cast<float>()};
  const Vectors expected = warp.moved(vectors_of(others), basis.modes_at(others));
  const Field field(basis.deformation_of(warp));
  for (int at = 0; at < expected.rows(); ++at) {
    const Point found = warp.pose * (others[at] + field.displacement_at(others[at]));
    EXPECT_LT((found.cast<float>().transpose() - expected.row(at)).norm(), 1e-5);
  }
}

TEST(Field, HasTheJacobianOfItsDifferencesAndFadesFarAway) {
  Random random(2);
  const Basis basis(generator::scatter(60, 3, random), 30);
  const auto draw = [&] {
    return basis.deformation_of({Pose::Identity(), normal_numbers(30, 3, random).cast<float>()});
  };
  Deformation two_steps = draw();
  two_steps.steps.push_back(draw().steps[0]);
  const Field field(two_steps);
  for (const Point& point : generator::scatter(50, 3, random)) {
    Eigen::Matrix3d differences = Eigen::Matrix3d::Identity();
    for (int axis = 0; axis < 3; ++axis) {
      const Point step = 1e-5 * Point::Unit(axis);
      differences.col(axis) +=
          (field.displacement_at(point + step) - field.displacement_at(point - step)) / 2e-5;
    }
    EXPECT_LT((field.at(point).jacobian - differences).norm(), 1e-7);
    EXPECT_GT(field.displacement_at(point).norm(), 1e-3);
    EXPECT_LT(field.displacement_at(20 * point.normalized()).norm(), 1e-9);
  }
}

TEST(Flow, DoesNotFoldWhereOneStepDoes) {
  const Control control;
  int folded = 0;
  for (int seed = 0; seed < 8; ++seed) {
    Random random(seed);
    const Points anchors = generator::scatter(50, 2, random), places = generator::scatter(20'000, 2, random);
    const Basis basis(anchors, 50);
    Vectors coefficients = 3 * normal_numbers(basis.rank(), 3, random).cast<float>();
    coefficients.col(2).setZero();
    const Deformation wild = basis.deformation_of({Pose::Identity(), coefficients});
    const Field before(wild), after(unfolded(wild, anchors, 50, 2, control));
    const auto folds = [&](const Field& field) {
      return std::any_of(places.begin(), places.end(),
                         [&](const Point& place) { return field.at(place).jacobian.determinant() <= 0; });
    };
    folded += folds(before) ? 1 : 0;
    EXPECT_FALSE(folds(after));
    double missed = 0, moved = 0;
    for (const Point& anchor : anchors) {
      missed += (after.displacement_at(anchor) - before.displacement_at(anchor)).norm();
      moved += before.displacement_at(anchor).norm();
    }
    // The anchors within a fold cannot be followed.
    EXPECT_LT(missed, 0.25 * moved);
  }
  EXPECT_GE(folded, 4);
}

TEST(SetModel, GivesTheMeanOfADenseGaussianProcessAlsoWithEachPointLeftOut) {
  constexpr int kCount = 30;
  Random random(3);
  const Points source = generator::scatter(kCount, 3, random),
               target = generator::Waves(0.03, 3, random)(source);
  const Control control;
  const auto solver = make_cpu_solver(control);
  const WarpTask task{source, target, {Model::Rigid, 3}, {}, true, false, 0, control, *solver};
  const SetModel model(task);
  std::vector<SetFit> fits = {model.start_at(Pose::Identity())};
  const double noise = fits[0].noise = 0.003;
  model.settle(fits, SetModel::kFullRank, false);
  ASSERT_EQ(fits[0].pairs.size(), source.size());

  const Eigen::MatrixXd prior = prior_covariance(source),
                        noisy = prior + noise * Eigen::MatrixXd::Identity(kCount, kCount);
  const Eigen::MatrixXd start = vectors_of(source).cast<double>(),
                        offsets = vectors_of(target).cast<double>() - start;
  EXPECT_LT((start + prior * noisy.llt().solve(offsets) - fits[0].places.cast<double>()).norm(), 1e-4);
  for (int out = 0; out < kCount; ++out) {
    std::vector<int> rest;
    for (int at = 1; at < kCount; ++at) rest.push_back((out + at) % kCount);
    const Eigen::VectorXd shared = prior.col(out)(rest),
                          weights = Eigen::MatrixXd(noisy(rest, rest)).llt().solve(shared);
    const Eigen::RowVectorXd forecast = start.row(out) + weights.transpose() * offsets(rest, Eigen::all);
    EXPECT_LT((forecast - fits[0].forecasts.row(out).cast<double>()).norm(), 1e-4);
    EXPECT_NEAR(fits[0].doubts(out), prior(out, out) - weights.dot(shared), 1e-5);
  }
}

TEST(PlaneStep, SolvesItsLeastSquaresProblem) {
  constexpr int kCount = 60, kRank = 8, kUnknowns = 3 * kRank + 6;
  Random random(4);
  const PlanePulls pulls{
      normal_numbers(kCount, 3, random),        0.01 * normal_numbers(kCount, 3, random),
      normal_numbers(kCount, kRank, random),    normal_numbers(kCount, 3, random).rowwise().normalized(),
      0.01 * normal_numbers(kCount, 1, random), Eigen::VectorXd::Constant(kCount, 50)};
  const PlanePrior prior{Eigen::VectorXf::LinSpaced(kRank, 1, 0.1F), 1, 0.1, 0.02};
  const PlaneStep step = plane_step(Pose::Identity(), pulls, prior, {Model::Rigid, 3}, false).value();

  // The unknowns are the coefficients in their deviations, then a turn about the centre, then a shift.
  const Point centre = pulls.bases.colwise().mean();
  Eigen::MatrixXd normal = Eigen::MatrixXd::Identity(kUnknowns, kUnknowns);
  Eigen::VectorXd right = Eigen::VectorXd::Zero(kUnknowns);
  for (int at = 0; at < kCount; ++at) {
    Eigen::MatrixXd motion = Eigen::MatrixXd::Zero(3, kUnknowns);
    for (int axis = 0; axis < 3; ++axis) {
      for (int mode = 0; mode < kRank; ++mode)
        motion(axis, axis * kRank + mode) = pulls.modes(at, mode) * prior.deviations(mode);
      motion.col(3 * kRank + axis) = Point::Unit(axis).cross(Point(pulls.bases.row(at)) - centre);
      motion(axis, 3 * kRank + 3 + axis) = 1;
    }
    const Point way = pulls.normals.row(at), moved = pulls.displacements.row(at);
    const Eigen::MatrixXd weight =
        pulls.precisions(at) * (way * way.transpose() + prior.damping * Eigen::Matrix3d::Identity());
    normal += motion.transpose() * weight * motion;
    right += motion.transpose() * (weight * moved + pulls.precisions(at) * pulls.heights(at) * way);
  }
  const Eigen::VectorXd expected = normal.llt().solve(right);
  const Eigen::MatrixXd found =
      prior.deviations.cwiseInverse().cast<double>().asDiagonal() * step.warp.coefficients.cast<double>();
  EXPECT_LT((found.reshaped() - expected.head(3 * kRank)).norm(), 1e-6 * expected.norm());
  EXPECT_LT((step.warp.pose * centre - centre - expected.tail<3>()).norm(), 1e-9);
  EXPECT_LT((step.warp.pose.linear() - rotation_by(expected.segment<3>(3 * kRank))).norm(), 1e-9);
}

/// The largest product of odds of any matching of the rows from `row` on.
double best_product(const PairOdds& pairs, int row = 0, unsigned taken = 0) {
  if (row == pairs.rows()) return 1;
  double best = best_product(pairs, row + 1, taken);
  for (int at = pairs.starts[row]; at < pairs.starts[row + 1]; ++at) {
    const unsigned column = 1U << pairs.column_of[at];
    if ((taken & column) == 0)
      best = std::max(best, pairs.odds[at] * best_product(pairs, row + 1, taken | column));
  }
  return best;
}

TEST(GainMatching, FindsWhatEnumerationFinds) {
  Random random(5);
  std::vector<PairOdds> problems(200);
  for (PairOdds& pairs : problems) {
    pairs.columns = 1 + static_cast<int>(random.below(6));
    for (auto rows = 1 + random.below(6); rows > 0; --rows) {
      for (int column = 0; column < pairs.columns; ++column) {
        if (random.below(2) == 0)
          pairs.column_of.push_back(column),
              pairs.odds.push_back(static_cast<float>(std::exp(2 * random.normal())));
      }
      pairs.starts.push_back(static_cast<int>(pairs.odds.size()));
    }
  }
  const Control control;
  const std::vector<Matching> matchings = likeliest_matchings(problems, *make_cpu_solver(control));
  for (std::size_t problem = 0; problem < problems.size(); ++problem) {
    const PairOdds& pairs = problems[problem];
    double product = 1;
    for (int row = 0; row < pairs.rows(); ++row) {
      for (int at = pairs.starts[row]; at < pairs.starts[row + 1]; ++at)
        product *= pairs.column_of[at] == matchings[problem][row] ? pairs.odds[at] : 1;
    }
    EXPECT_NEAR(std::log(product), std::log(best_product(pairs)), 1e-5);
  }
}

}  // namespace
}  // namespace pcl::concave::test
