// The host code's handling of small memory, failures and cancellation, which only the emulator can stage.

#include "bending.h"
#include "emulator.h"
#include "simplicial/moment_space.h"
#include "support/registering.h"
#include "support/tiny_problem.h"

namespace pcl::concave::test {
namespace {

class Host : public testing::Test {
 protected:
  void SetUp() override {
    emulator::device() = {};
    for (int n = 0; n < 100; ++n) problems_.push_back(tiny_.random_terms(CostTerms::Kind::Bilinear));
  }
  void TearDown() override { EXPECT_EQ(emulator::device().bytes_in_use, 0U); }

  TinyProblem tiny_{1, 2, 5, 6, 3};
  std::vector<CostTerms> problems_;
  Control control_;
};

TEST_F(Host, CutsBatchesToFitDeviceMemory) {
  emulator::device().memory_bytes = 40'000;
  const auto gpu = make_cuda_solver(control_);
  const auto cpu = make_cpu_solver(control_);
  std::vector<Matching> found, expected;
  gpu->solve(tiny_.sets, problems_, &found);
  cpu->solve(tiny_.sets, problems_, &expected);
  EXPECT_EQ(found, expected);
  EXPECT_GE(emulator::device().launches, 5);

  const std::vector<float> costs = random_costs(20 * 30, 30, false, tiny_.random);
  EXPECT_EQ(gpu->solve_dense({costs.data(), 20, 30, 30, 9}), cpu->solve_dense({costs.data(), 20, 30, 30, 9}));

  const Motion motion{Model::Rigid, 2};
  const MomentSpace space = make_moment_space(tiny_.sets, moment_features(motion, false));
  const EnergyForm form = Energy(motion, 3).form();
  EXPECT_NEAR(gpu->bound_orthants(tiny_.sets, space, form, gpu->enclose_orthants(tiny_.sets, space, form))
                  .back()
                  .bound,
              cpu->bound_orthants(tiny_.sets, space, form, cpu->enclose_orthants(tiny_.sets, space, form))
                  .back()
                  .bound,
              1e-4);
}

TEST_F(Host, StopsBetweenLaunchesWhenCancelled) {
  emulator::device().memory_bytes = 40'000;
  std::atomic<bool> cancel{false};
  emulator::device().after_launch = [&] { cancel = true; };
  Options options;
  options.cancel = &cancel;
  const Control control(options);
  const std::vector<Solution> solutions = make_cuda_solver(control)->solve(tiny_.sets, problems_, nullptr);
  EXPECT_EQ(emulator::device().launches, 1);
  EXPECT_TRUE(solutions.front().complete);
  EXPECT_EQ(solutions.back().bound, -HUGE_VAL);
}

TEST_F(Host, ALaunchShrinksAsProblemsGrowAndMultiprocessorsGetFewer) {
  const auto first_launch = [](int size, int multiprocessors) {
    std::atomic<bool> cancel{false};
    emulator::device().multiprocessors = multiprocessors;
    emulator::device().after_launch = [&] { cancel = true; };
    Options options;
    options.cancel = &cancel;
    const Control control(options);
    TinyProblem large(1, 3, size, size, size);
    CostTerms terms = large.random_terms(CostTerms::Kind::Distance);
    terms.cutoff = -1e30;  // Each ends after one path, which spares the emulator.
    const std::vector<Solution> solutions =
        make_cuda_solver(control)->solve(large.sets, std::vector(40, terms), nullptr);
    return std::count_if(solutions.begin(), solutions.end(),
                         [](const Solution& solution) { return solution.bound > -HUGE_VAL; });
  };
  EXPECT_EQ(first_launch(50, 1), 40);
  EXPECT_EQ(first_launch(300, 1), 9);
  EXPECT_EQ(first_launch(300, 3), 27);
  EXPECT_EQ(first_launch(700, 3), 3);
}

TEST_F(Host, ReportsAFailureOfAnyCall) {
  std::vector<Matching> matchings;
  const auto solve = [&] { make_cuda_solver(control_)->solve(tiny_.sets, problems_, &matchings); };
  solve();
  const int calls = emulator::device().calls;
  ASSERT_GT(calls, 10);
  for (int call = 1; call <= calls; ++call) {
    emulator::device().calls = 0;
    emulator::device().failing_call = call;
    EXPECT_TRUE(is_refused<std::runtime_error>(solve, "injected failure")) << "call " << call;
  }
}

TEST_F(Host, AutoTakesAGpuOnlyIfThereIsOneAndTheJobIsLong) {
  const Pair pair = generator::shapes(1, {Model::Rigid, 2, 6, 0.3});
  Options options;
  EXPECT_EQ(run(pair, options).backend, Backend::Cpu);
  options.search = Search::Simplicial;
  options.matches = 5;
  EXPECT_EQ(run(pair, options).backend, Backend::Cuda);
  emulator::device().has_driver = false;
  EXPECT_EQ(run(pair, options).backend, Backend::Cpu);
  options.backend = Backend::Cuda;
  EXPECT_TRUE(is_refused<std::runtime_error>([&] { run(pair, options); }, "no driver"));
}

TEST_F(Host, AutoTracesOnceWhyItLeftTheGpu) {
  Options options;
  options.search = Search::Simplicial;
  options.matches = 5;
  std::vector<std::string> lines;
  options.trace = [&](const TraceRecord& record) {
    if (std::string(record.stage) == "backend") lines.push_back(to_string(record));
  };
  const Pair pair = generator::shapes(1, {Model::Rigid, 2, 6, 0.3});
  run(pair, options);
  EXPECT_TRUE(lines.empty());
  emulator::device().has_driver = false;
  run(pair, options);
  ASSERT_EQ(lines.size(), 1U);
  EXPECT_EQ(
      lines[0].substr(lines[0].find("backend")),
      "backend         the CPU takes over, because the CUDA back end failed to find a GPU: no driver\n");
}

TEST_F(Host, AutoLeavesTheGpuAloneUntilABatchGoesThere) {
  const auto solver = make_batch_solver(Backend::Auto, true, control_);
  solver->solve(tiny_.sets, {problems_.begin(), problems_.begin() + 63}, nullptr);
  EXPECT_EQ(emulator::device().calls, 0);
  EXPECT_EQ(solver->backend_used(), Backend::Cpu);
  solver->solve(tiny_.sets, {problems_.begin(), problems_.begin() + 64}, nullptr);
  EXPECT_EQ(emulator::device().launches, 1);
  EXPECT_EQ(solver->backend_used(), Backend::Cuda);

  emulator::device().calls = 0;
  const Pair pair = generator::shapes(2, {Model::Rigid, 2, 50, 0.5, 0.03});
  Options options;
  options.search = Search::Certified;
  options.matches = pair.matches;
  const Result result = run(pair, options);
  EXPECT_GT(result.nodes, 1000U);
  EXPECT_EQ(result.backend, Backend::Cpu);
  EXPECT_EQ(emulator::device().calls, 0);
}

TEST_F(Host, AutoHandsABatchToTheCpuWhicheverCallFails) {
  emulator::device().memory_bytes = 160'000;  // Each batch takes two launches.
  std::vector<Matching> expected;
  make_cpu_solver(control_)->solve(tiny_.sets, problems_, &expected);
  const auto solve_twice = [&] {
    const auto solver = make_batch_solver(Backend::Auto, true, control_);
    for (int batch = 0; batch < 2; ++batch) {
      std::vector<Matching> found;
      solver->solve(tiny_.sets, problems_, &found);
      EXPECT_EQ(found, expected);
    }
  };
  solve_twice();
  ASSERT_EQ(emulator::device().launches, 4);
  const int calls = emulator::device().calls;
  for (int call = 1; call <= calls; ++call) {
    emulator::device().calls = 0;
    emulator::device().failing_call = call;
    solve_twice();
    EXPECT_EQ(emulator::device().calls, call) << "the GPU was used after it had failed";
  }
}

TEST_F(Host, ASearchOutlivesItsGpuOnlyUnderAuto) {
  const Pair pair = generator::shapes(1, {Model::Rigid, 2, 6, 0.3});
  Options options;
  options.search = Search::Simplicial;
  options.matches = 5;
  const auto run_on = [&](Backend backend, int launches_before_failure) {
    emulator::Device& device = emulator::device() = {};
    device.after_launch = [&device, launches_before_failure] {
      if (device.launches == launches_before_failure) device.failing_call = device.calls + 1;
    };
    options.backend = backend;
    return run(pair, options);
  };
  const Result on_cpu = run_on(Backend::Cpu, 0);
  // The first loop over the orthants takes three launches, and the second two.
  for (const int launches : {2, 4}) {
    const Result result = run_on(Backend::Auto, launches);
    EXPECT_EQ(emulator::device().launches, launches);
    EXPECT_EQ(result.backend, launches > 3 ? Backend::Cuda : Backend::Cpu);
    EXPECT_NEAR(result.energy, on_cpu.energy, 1e-12);
    EXPECT_EQ(result.verdict, on_cpu.verdict);
    EXPECT_TRUE(is_refused<std::runtime_error>([&] { run_on(Backend::Cuda, launches); }, "injected failure"));
  }
}

TEST_F(Host, ADeformationSendsItsStartsAsBatchesAndEndsAsOnTheCpu) {
  const generator::BentPair pair = generator::bent_landmarks(1, 2, 24, 0.05);
  const auto run_on = [&](Backend backend) {
    Options options;
    options.deform = true, options.backend = backend;
    return run({pair.source, pair.target}, options);
  };
  const Result on_cpu = run_on(Backend::Cpu), on_gpu = run_on(Backend::Cuda);
  EXPECT_TRUE(on_gpu.converged);
  EXPECT_EQ(on_gpu.backend, Backend::Cuda);
  EXPECT_EQ(on_gpu.transform, on_cpu.transform);
  EXPECT_GT(emulator::device().launches, 0);
  EXPECT_LT(emulator::device().launches, 20);
}

}  // namespace
}  // namespace pcl::concave::test
