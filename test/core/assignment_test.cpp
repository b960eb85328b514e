#include <pcl/concave/assignment.h>

#include "neighbours/distance_field.h"
#include "neighbours/translation_sweep.h"
#include "support/each_target.h"
#include "support/registering.h"
#include "support/tiny_problem.h"
#include "support/x86_targets.h"

namespace pcl::concave::test {
namespace {

INSTANTIATE_TEST_SUITE_P(Simd, EachTarget, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& info) { return std::string(hwy::TargetName(info.param)); });

#if HWY_ARCH_X86_64
TEST(Simd, OurReadingOfTheProcessorIsHighways) {
  constexpr std::int64_t kRead = HWY_SSSE3 | HWY_SSE4 | HWY_AVX2 | HWY_AVX3;
  EXPECT_EQ(x86_targets() & kRead, hwy::SupportedTargets() & kRead);
}
#endif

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

TEST_P(EachTarget, SolverEqualsBruteForceFromAnyPrices) {
  Random random(3);
  AssignmentSolver solver;
  for (int trial = 0; trial < 36 * 12; ++trial) {
    const int rows = 1 + trial % 6, columns = 1 + trial / 6 % 6;
    const std::vector<float> costs = random_costs(rows, columns, trial / 36 % 2 == 0, random);
    const auto cost = [&](int row, int column) { return costs[row * columns + column]; };
    solver.load(costs.data(), rows, columns);
    for (int k = 1; k <= std::min(rows, columns); ++k) {
      solver.solve_from(random_costs(1, columns, trial / 72 % 2 == 0, random).data(), k);
      const double cheapest = cheapest_by_brute_force(rows, columns, k, cost);
      ASSERT_EQ(checked_cost(solver.column_of_row(), columns, k, cost), cheapest)
          << "trial " << trial << ", k " << k;
      ASSERT_LE(solver.dual_bound(k), cheapest);
      ASSERT_GT(solver.dual_bound(k), cheapest - 0.1);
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

        AssignmentSolver priced;
        priced.load(costs.data(), rows, columns);
        priced.solve_from(random_costs(1, columns, ties, random).data(), k);
        checked_cost(priced.column_of_row(), columns, k, [](int, int) { return 0.0; });
        EXPECT_FALSE(has_negative_cycle(costs, rows, columns, priced.column_of_row()));
        // The orthants hand on these bids, so they must lead back to an optimum.
        const std::vector<float> bids(priced.best_bids(), priced.best_bids() + columns);
        const double bound = priced.dual_bound(k);
        priced.solve_from(bids.data(), k);
        EXPECT_FALSE(has_negative_cycle(costs, rows, columns, priced.column_of_row()));
        EXPECT_NEAR(priced.dual_bound(k), bound, 1e-5 * (1 + std::abs(bound)));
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

/// The least charge that any of some translations in a box gives, by brute force.
int least_charge(TinyProblem& tiny, const Pose& corner, const DistanceBricks& grid, double slack,
                 double stretch) {
  int total = 0;
  for (const Point& point : tiny.source) {
    double nearest = HUGE_VAL;
    for (int trial = 0; trial < 8; ++trial) {
      Point moved = corner * point;
      for (int axis = 0; axis < grid.dimension; ++axis) moved(axis) += grid.cell * (trial >> axis & 1);
      for (const Point& other : tiny.target) nearest = std::min(nearest, (moved - other).norm());
    }
    total += std::clamp(static_cast<int>((nearest - slack - stretch * point.norm()) / grid.quantum), 0, 15);
  }
  return total;
}

TEST_P(EachTarget, SweepChargesEachBoxAtMostWhatItsTranslationsCostAndNotMuchLess) {
  const Charges charges = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  for (int trial = 0; trial < 24; ++trial) {
    const int dimension = 2 + trial % 2;
    TinyProblem tiny(trial, dimension, 5 + trial, 40, 5);
    const BoxTree tree(tiny.sets.target_columns);
    const double cell = 0.02 * (1 + trial % 5), slack = trial % 3 * 0.02, stretch = trial % 4 * 0.01;
    const DistanceBricks grid(tree, dimension, cell, cell, 20 * cell);
    const Pose pose = generator::random_pose(Model::Rigid, dimension, tiny.random);
    // Most poses lay a point on the target, where a misplaced window would show. The others lie beside the
    // grid.
    const Pose placed = trial < 20 ? make_pose(pose.linear(), tiny.source[0], tiny.target[0]) : pose;
    TranslationSweep sweep;
    sweep.place(TranslationSweep::Source(tiny.sets), grid, distance_cost(placed).map, slack, stretch);

    const Window window{{-2, -3, dimension == 3 ? -1 : 0}, UINT64_MAX};
    TranslationSweep::Totals totals, again;
    ASSERT_EQ(sweep.sweep(window, charges, INT16_MAX, totals), UINT64_MAX);
    const DistanceBricks::Sizes sides = DistanceBricks::window(dimension);
    std::uint64_t cheap = 0;
    for (int box = 0; box < 64; ++box) {
      const Point shift(window.start[0] + box % sides[0], window.start[1] + box / sides[0] % sides[1],
                        window.start[2] + static_cast<int>(box / (sides[0] * sides[1])));
      const int exact = least_charge(tiny, Eigen::Translation3d(cell * shift) * placed, grid, slack, stretch);
      ASSERT_LE(totals[box], exact) << "trial " << trial << ", box " << box;
      ASSERT_GE(totals[box], exact - 2 * tiny.sets.rows());
      cheap |= static_cast<std::uint64_t>(totals[box] <= totals[27]) << box;
    }
    const std::uint64_t some = 0x9E3779B97F4A7C15U;
    EXPECT_EQ(sweep.sweep({window.start, some}, charges, totals[27], again), cheap & some);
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
