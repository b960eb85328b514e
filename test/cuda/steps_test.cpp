// How well the solver shares its work between the lanes of a warp, counted under the emulator.

#include <gtest/gtest.h>

#include "warp_solver.cuh"

namespace pcl::concave::test {
namespace {

/// Each row is the cheapest for `columns_per_row` columns of its own, so every path is one pair long, and the
/// solver's work is to find those columns a new row. Each cost that it forms counts as a step.
struct CountedCosts {
  float operator()(int row, int column) const {
    emulator::count_step();
    return static_cast<float>(column / columns_per_row == row ? row : 2000 - row);
  }
  int columns_per_row;
};

TEST(WarpSteps, TheLanesShareTheRescanOfAColumn) {
  using Solver = gpu::WarpSolver<CountedCosts>;
  constexpr int kSize = 512;
  for (const int columns_per_row : {1, 3, 5}) {
    const gpu::Shape shape{kSize, kSize, kSize / 8};
    emulator::device() = {};
    ASSERT_TRUE(emulator::run_grid(1, gpu::kWarpSize, sizeof(float) * Solver::words(shape), [&] {
      Solver solver({columns_per_row}, shape, emulator::shared_memory());
      EXPECT_TRUE(solver.solve(HUGE_VAL));
      EXPECT_EQ(solver.column_of_row(7), 7 * columns_per_row);
    }));
    // After the first scan of the whole matrix, one lane alone would take a step for nearly every row.
    const double per_pair =
        (static_cast<double>(emulator::device().steps) - 1.0 * kSize * kSize / gpu::kWarpSize) / shape.pairs;
    EXPECT_LT(per_pair, kSize / 4.0) << columns_per_row;
  }
}

}  // namespace
}  // namespace pcl::concave::test
