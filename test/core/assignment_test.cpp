#include <hwy/targets.h>
#include <pcl/concave/assignment.h>

#include "neighbours/distance_field.h"
#include "neighbours/translation_sweep.h"
#include "support/registering.h"
#include "support/tiny_problem.h"

namespace pcl::concave::test {
namespace {

class EachTarget : public testing::TestWithParam<std::int64_t> {
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

INSTANTIATE_TEST_SUITE_P(Simd, EachTarget, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& info) { return std::string(hwy::TargetName(info.param)); });

TEST_P(EachTarget, SolverEqualsBruteForceForEveryShapeAndK) {
  Random random(1);
  for (int trial = 0; trial < 36 * 6; ++trial) {
    const int rows = 1 + trial % 6, columns = 1 + trial / 6 % 6;
    const std::vector<float> costs = random_costs(rows, columns, trial / 36 % 2 == 0, random);
    const auto cost = [&](int row, int column) { return costs[row * columns + column]; };
    for (int k = 0; k <= std::min(rows, columns); ++k) {
      const Assignment found = solve_assignment(costs, rows, columns, k);
      ASSERT_EQ(found.cost, cheapest_by_brute_force(rows, columns, k, cost))
          << "trial " << trial << ", k " << k;
      ASSERT_EQ(checked_cost(found.column_of_row, columns, k, cost), found.cost);
    }
  }
}

/// A matching is cheapest for its size exactly if its residual network has no negative cycle.
bool has_negative_cycle(const std::vector<float>& costs, int rows, int columns, const Matching& matching) {
  const int start = rows + columns, end = start + 1;
  std::vector<double> distance(end + 1);
  bool changed = true;
  const auto relax = [&](int from, int to, double cost, bool reversed) {
    if (reversed) std::swap(from, to), cost = -cost;
    if (distance[from] + cost < distance[to]) distance[to] = distance[from] + cost, changed = true;
  };
  for (int pass = 0; changed && pass <= end + 1; ++pass) {
    changed = false;
    for (int row = 0; row < rows; ++row) {
      relax(start, row, 0, matching[row] >= 0);
      for (int j = 0; j < columns; ++j) relax(row, rows + j, costs[row * columns + j], matching[row] == j);
    }
    for (int j = 0; j < columns; ++j)
      relax(rows + j, end, 0, std::count(matching.begin(), matching.end(), j) > 0);
  }
  return changed;
}

TEST_P(EachTarget, SolverIsOptimalAcrossVectorWidths) {
  Random random(2);
  for (const int columns : {15, 16, 17, 33, 70}) {
    for (const bool ties : {false, true}) {
      const int rows = 5 + static_cast<int>(random.below(70));
      std::vector<float> costs = random_costs(rows, columns, ties, random);
      // Row and column terms make the paths long, as the searches' costs do.
      for (int row = 0; row < rows; ++row) {
        for (int column = 0; column < columns; ++column)
          costs[row * columns + column] += static_cast<float>(row * column);
      }
      for (const int k : {1, std::min(rows, columns) / 2, std::min(rows, columns)}) {
        const Assignment found = solve_assignment(costs, rows, columns, k);
        checked_cost(found.column_of_row, columns, k, [](int, int) { return 0.0; });
        EXPECT_FALSE(has_negative_cycle(costs, rows, columns, found.column_of_row));
      }
    }
  }
}

TEST_P(EachTarget, BoundsAreSafeAndTightInDoublePrecision) {
  const Control control;
  const auto solver = make_cpu_solver(control);
  for (int trial = 0; trial < 100; ++trial) {
    TinyProblem tiny(trial, 3, 5, 6, 1 + trial % 5);
    CostTerms terms =
        tiny.random_terms(trial % 2 == 0 ? CostTerms::Kind::Distance : CostTerms::Kind::Bilinear);
    if (trial % 10 == 0) terms.constant = 1e4;  // Floats then round away most of each cost.
    const double optimum = tiny.optimum(terms);
    const Solution whole = solver->solve(tiny.sets, {terms}, nullptr).front();
    EXPECT_LE(whole.bound, optimum);
    EXPECT_NEAR(whole.bound, optimum, 1e-3 + 1e-5 * std::abs(optimum));
    for (const double margin : {-3.0, -0.1, 0.2, 3.0}) {
      terms.cutoff = optimum + margin;
      const Solution cut = solver->solve(tiny.sets, {terms}, nullptr).front();
      EXPECT_LE(cut.bound, optimum);
      EXPECT_EQ(cut.complete || trial % 10 == 0, margin > 0 || trial % 10 == 0);
    }
  }
}

TEST_P(EachTarget, DistanceFieldStaysJustBelowTheNearestNeighbourBound) {
  const Control control;
  for (int trial = 0; trial < 40; ++trial) {
    TinyProblem tiny(trial, 2 + trial % 2, 10 + trial, 20, 1 + trial % 10);
    const DistanceField field(tiny.sets, trial % 4 < 2 ? 1 + trial : 100'000, control);
    CostTerms terms = distance_cost(generator::random_pose(Model::Similarity, 2 + trial % 2, tiny.random));
    terms.slack = terms.radial_slack = tiny.random.uniform(0, 0.1);
    terms.constant = terms.radial = -tiny.random.uniform(0, 0.1);
    for (int axis = 0; axis < 3; ++axis) terms.quadratic[axis][axis] = terms.radial;
    std::vector<double> cheapest(tiny.sets.rows(), HUGE_VAL);
    for (int at = 0; at < tiny.sets.rows() * 20; ++at) {
      cheapest[at / 20] = std::min(cheapest[at / 20], tiny.exact_cost(terms)(at / 20, at % 20));
    }
    std::sort(cheapest.begin(), cheapest.end());
    const double exact = std::accumulate(cheapest.begin(), cheapest.begin() + tiny.sets.pairs, 0.0);
    EXPECT_LE(field.bound(terms), exact);
    if (trial % 4 >= 2) {
      EXPECT_GT(field.bound(terms), exact - 0.3 * (tiny.sets.pairs + std::abs(exact)));
    }
  }
}

TEST_P(EachTarget, SweepBoundsEveryTranslationInItsBox) {
  const Control control;
  for (const int dimension : {2, 3}) {
    TinyProblem tiny(dimension, dimension, 21, 20, 18);
    const TranslationSweep sweep(tiny.sets, dimension, 8, 18 * 0.01, control);
    const auto solver = make_cpu_solver(control);
    int useful = 0;
    for (int trial = 0; trial < 300; ++trial) {
      // Half of the poses lay a source point on a target point, where a misplaced window would show.
      Pose pose = generator::random_pose(Model::Rigid, dimension, tiny.random);
      if (trial % 2 == 0) pose = make_pose(pose.linear(), tiny.source[trial % 21], tiny.target[trial % 20]);
      CostTerms terms = distance_cost(pose);
      terms.radial_slack = trial % 3 * 0.02;
      double nearest_only = 18 * sweep.threshold();
      for (int row = 0; row < 21; ++row) {
        double cheapest = sweep.threshold();
        for (int column = 0; column < 20; ++column)
          cheapest = std::min(cheapest, tiny.exact_cost(terms)(row, column));
        nearest_only -= sweep.threshold() - cheapest;
      }
      ASSERT_LE(nearest_only, solver->solve(tiny.sets, {terms}, nullptr)[0].bound + 1e-3);
      std::array<double, 3> half_widths{};
      for (int axis = 0; axis < dimension; ++axis) {
        half_widths[axis] = std::exp2(-tiny.random.uniform(trial % 5, 6));
        terms.map[axis][3] += tiny.random.uniform(-1, 1) * half_widths[axis];
      }
      const double bound = sweep.bound(terms, half_widths);
      ASSERT_LE(bound, nearest_only + 1e-12) << "trial " << trial;
      useful += bound > nearest_only - 2 * sweep.threshold() ? 1 : 0;
    }
    EXPECT_GT(useful, 50);
  }
}

TEST_P(EachTarget, RegistrationGivesTheSameAnswer) {
  const Pair pair = generator::scans(3, 1500);
  const Result here = run(pair);
  hwy::SetSupportedTargetsForTest(0);
  EXPECT_EQ(here.transform, run(pair).transform);
}

TEST(Assignment, BatchEqualsSingleProblems) {
  Random random(3);
  const std::vector<float> costs = random_costs(10 * 7, 9, false, random);
  const std::vector<Assignment> batch = solve_assignments(costs, 7, 9, 5, Backend::Auto, 2);
  ASSERT_EQ(batch.size(), 10U);
  for (std::ptrdiff_t index = 0; index < 10; ++index) {
    const std::vector<float> one(costs.begin() + index * 63, costs.begin() + (index + 1) * 63);
    EXPECT_EQ(batch[index].column_of_row, solve_assignment(one, 7, 9, 5).column_of_row);
  }
}

TEST(Assignment, RefusesBadInput) {
  EXPECT_TRUE(is_refused([] { solve_assignment({1, 2, 3, 4}, 2, 2, 3); }, "cannot choose 3 pairs"));
  EXPECT_TRUE(is_refused([] { solve_assignment({1, 2, 3}, 2, 2, 1); }, "rows times columns"));
  EXPECT_TRUE(is_refused([] { solve_assignment({1, NAN}, 1, 2, 1); }, "finite"));
  EXPECT_TRUE(is_refused([] { solve_assignments({}, 0, 2, 0); }, "at least one row"));
}

}  // namespace
}  // namespace pcl::concave::test
