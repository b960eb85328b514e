// These run twice: under the emulator, and on a GPU where there is one.

#include <pcl/concave/assignment.h>

#include "simplicial/moment_space.h"
#include "support/registering.h"
#include "support/tiny_problem.h"

#ifdef PCL_CONCAVE_EMULATED
#include "emulator.h"
#endif

namespace pcl::concave::test {
namespace {

/// The parameter is the emulator's order of lanes.
class Kernels : public testing::TestWithParam<int> {
 protected:
  void SetUp() override {
#ifdef PCL_CONCAVE_EMULATED
    emulator::device() = {};
    emulator::device().order = static_cast<emulator::Order>(GetParam());
    gpu_ = make_cuda_solver(control_);
#else
    try {
      gpu_ = make_cuda_solver(control_);
    } catch (const std::runtime_error& error) {
      GTEST_SKIP() << error.what();
    }
#endif
  }

  Control control_;
  std::unique_ptr<BatchSolver> cpu_ = make_cpu_solver(control_);
  std::unique_ptr<BatchSolver> gpu_;
};

#ifdef PCL_CONCAVE_EMULATED
INSTANTIATE_TEST_SUITE_P(Emulated, Kernels, testing::Range(0, 3));
#else
INSTANTIATE_TEST_SUITE_P(Device, Kernels, testing::Values(0));
#endif

TEST_P(Kernels, DenseEqualsBruteForce) {
  Random random(1);
  for (int trial = 0; trial < 50; ++trial) {
    const int rows = 1 + trial % 5, columns = 1 + trial / 5 % 5;
    const std::vector<float> costs = random_costs(rows, columns, trial >= 25, random);
    const auto cost = [&](int row, int column) { return costs[row * columns + column]; };
    for (int k = 0; k <= std::min(rows, columns); ++k) {
      const Assignment found = solve_assignments(costs, rows, columns, k, Backend::Cuda).front();
      ASSERT_EQ(checked_cost(found.column_of_row, columns, k, cost),
                cheapest_by_brute_force(rows, columns, k, cost));
    }
  }
}

TEST_P(Kernels, DenseEqualsTheCpuAroundMultiplesOf32) {
  Random random(2);
  for (const auto& [rows, columns] :
       {std::pair(31, 33), {32, 32}, {33, 31}, {64, 65}, {65, 63}, {7, 97}, {96, 5}}) {
    for (const bool ties : {false, true}) {
      const std::vector<float> costs = random_costs(2 * rows, columns, ties, random);
      for (const int k : {1, std::min(rows, columns) / 2, std::min(rows, columns)}) {
        const DenseBatch batch{costs.data(), 2, rows, columns, k};
        ASSERT_EQ(gpu_->solve_dense(batch), cpu_->solve_dense(batch))
            << rows << " x " << columns << ", k " << k;
      }
    }
  }
  EXPECT_EQ(gpu_->backend_used(), Backend::Cuda);
}

TEST_P(Kernels, FormedCostsGiveSafeBoundsOnBruteForce) {
  for (int trial = 0; trial < 40; ++trial) {
    TinyProblem tiny(trial, 3, 5, 6, 1 + trial % 5);
    std::vector<CostTerms> problems(
        2, tiny.random_terms(trial % 2 == 0 ? CostTerms::Kind::Distance : CostTerms::Kind::Bilinear));
    const double optimum = tiny.optimum(problems[0]);
    problems[1].cutoff = optimum - 1;
    const std::vector<Solution> solutions = gpu_->solve(tiny.sets, problems, nullptr);
    EXPECT_TRUE(solutions[0].complete);
    EXPECT_FALSE(solutions[1].complete);
    EXPECT_NEAR(solutions[0].bound, optimum, 1e-3);
    EXPECT_LE(std::max(solutions[0].bound, solutions[1].bound), optimum);
    EXPECT_GE(solutions[1].bound, optimum - 1.001);
  }
}

TEST_P(Kernels, FormedCostsEqualTheCpus) {
  for (const auto& [rows, columns, pairs] :
       {std::tuple(31, 33, 31), {33, 32, 1}, {40, 65, 25}, {64, 31, 31}}) {
    TinyProblem tiny(rows, 3, rows, columns, pairs);
    const std::vector<CostTerms> problems = {tiny.random_terms(CostTerms::Kind::Distance),
                                             tiny.random_terms(CostTerms::Kind::Bilinear)};
    std::vector<Matching> found, expected;
    const std::vector<Solution> on_gpu = gpu_->solve(tiny.sets, problems, &found);
    const std::vector<Solution> on_cpu = cpu_->solve(tiny.sets, problems, &expected);
    EXPECT_EQ(found, expected);
    for (std::size_t index = 0; index < problems.size(); ++index) {
      EXPECT_NEAR(on_gpu[index].bound, on_cpu[index].bound, 1e-9);
      for (int m = 0; m < Moments::kCount; ++m)
        EXPECT_NEAR(on_gpu[index].moments.value[m], on_cpu[index].moments.value[m], 1e-10);
    }
  }
}

TEST_P(Kernels, InitialSimplexesEqualTheCpusForEveryModel) {
  for (const bool regularised : {false, true}) {
    for (const Motion& motion : regularised ? regularised_motions() : rotation_motions()) {
      const TinyProblem tiny(3, motion.dimension, 5, 5, 2);
      MomentSpace space = make_moment_space(tiny.sets, moment_features(motion, regularised));
      // Emulating 65,536 orthants takes a while, so only one model in one order does them all.
      const bool whole = GetParam() == 0 && (motion.has_scale() || motion.rotation_axes() < 3);
      if (!whole) space.dimension = 7;
      const auto parameters = static_cast<Eigen::Index>(motion.generators().size());
      const Regulariser regulariser{Eigen::Matrix3d::Identity(),
                                    1e4 * Eigen::MatrixXd::Identity(parameters, parameters)};
      const EnergyForm form =
          Energy(motion, 2, regularised ? std::optional(regulariser) : std::nullopt).form();

      const std::vector<OrthantSimplex> expected = cpu_->enclose_orthants(tiny.sets, space, form);
      const std::vector<OrthantSimplex> found = gpu_->enclose_orthants(tiny.sets, space, form);
      const std::vector<Solution> cpu_bounds = cpu_->bound_orthants(tiny.sets, space, form, expected);
      const std::vector<Solution> gpu_bounds = gpu_->bound_orthants(tiny.sets, space, form, expected);
      ASSERT_EQ(found.size(), expected.size());
      for (std::size_t orthant = 0; orthant < found.size(); ++orthant) {
        // The CPU starts from foretold prices, so its floats round differently.
        ASSERT_NEAR(found[orthant].leg, expected[orthant].leg, 1e-5);
        ASSERT_NEAR(1 / found[orthant].least_curvature, 1 / expected[orthant].least_curvature, 1e-11);
        const double bound = cpu_bounds[orthant].bound;  // Its allowance for rounding depends on the prices.
        ASSERT_NEAR(gpu_bounds[orthant].bound, bound, 1e-4 + kFloatSlop * std::abs(bound));
      }
    }
  }
}

TEST_P(Kernels, WholeSearchesReachTheCpusEnergy) {
  const Pair pair = generator::shapes(4, {Model::Similarity, 2, 8, 0.25, 0.05});
  for (const Search search : {Search::Simplicial, Search::Certified}) {
    Options options = with_model(Model::Similarity);
    options.search = search;
    options.matches = pair.matches;
    options.simplicial.descent = false;
    options.simplicial.max_depth = 8;
    options.backend = Backend::Cpu;
    const Result on_cpu = run(pair, options);
    options.backend = Backend::Cuda;
    const Result on_gpu = run(pair, options);
    EXPECT_EQ(on_cpu.backend, Backend::Cpu);
    EXPECT_EQ(on_gpu.backend, Backend::Cuda);
    EXPECT_EQ(on_gpu.stop, search == Search::Certified ? Stop::Proved : Stop::DepthLimit);
    EXPECT_NEAR(on_gpu.energy, on_cpu.energy, 1e-9);
    EXPECT_LE(on_gpu.lower_bound, on_cpu.energy);
  }
}

TEST_P(Kernels, ProblemsTooLargeForSharedMemoryGoToTheCpu) {
  Random random(5);
  const std::vector<float> costs = random_costs(3, 4000, false, random);
  const DenseBatch batch{costs.data(), 1, 3, 4000, 2};
  EXPECT_EQ(gpu_->solve_dense(batch), cpu_->solve_dense(batch));
  EXPECT_EQ(gpu_->backend_used(), Backend::Cpu);

  // 768 points a side are the most that fit in 48 KiB.
  for (const int size : {769, 768}) {
    TinyProblem large(6, 3, size, size, 2);
    const std::vector<CostTerms> problems = {large.random_terms(CostTerms::Kind::Distance)};
    EXPECT_NEAR(gpu_->solve(large.sets, problems, nullptr)[0].bound,
                cpu_->solve(large.sets, problems, nullptr)[0].bound, 1e-9);
    EXPECT_EQ(gpu_->backend_used(), size == 768 ? Backend::Cuda : Backend::Cpu);
  }
}

}  // namespace
}  // namespace pcl::concave::test
