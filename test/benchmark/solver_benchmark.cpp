// The assignment solver on the cost matrices of real searches, and the CPU against the GPU.
// Given a folder, it also saves the matrices there for solver_peers.py.

#include <benchmark/benchmark.h>
#include <pcl/concave/assignment.h>

#include <fstream>
#include <iostream>

#include "certified/cell_search.h"
#include "generator.h"
#include "simplicial/moment_space.h"
#include "simplicial/simplex_search.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kMatrices = 12;

/// The CPU solver, keeping every problem that a search hands it.
class Recorder final : public BatchSolver {
 public:
  Backend backend_used() const override { return Backend::Cpu; }
  std::vector<Solution> solve(const PointSets& sets, const std::vector<CostTerms>& batch,
                              std::vector<Matching>* matchings) override {
    problems.insert(problems.end(), batch.begin(), batch.end());
    return cpu_->solve(sets, batch, matchings);
  }
  std::vector<Matching> solve_dense(const DenseBatch& batch) override { return cpu_->solve_dense(batch); }
  std::vector<OrthantSimplex> enclose_orthants(const PointSets& sets, const MomentSpace& space,
                                               const EnergyForm& form) override {
    return cpu_->enclose_orthants(sets, space, form);
  }
  std::vector<Solution> bound_orthants(const PointSets& sets, const MomentSpace& space,
                                       const EnergyForm& form,
                                       const std::vector<OrthantSimplex>& simplexes) override {
    return cpu_->bound_orthants(sets, space, form, simplexes);
  }

  Control control;
  std::vector<CostTerms> problems;

 private:
  std::unique_ptr<BatchSolver> cpu_ = make_cpu_solver(control);
};

/// A shape of `size` points with its outliers, a third of them unmatched.
Problem shape_problem(int size, int dimension, const Options& options) {
  const generator::Pair pair = generator::shapes(
      1, {Model::Similarity, dimension, static_cast<std::size_t>(std::lround(size / 1.5)), 0.5, 0.02});
  static const Control control;
  return prepare_problem(generator::view(pair.source), generator::view(pair.target), options, control)
      .in_callers_order();
}

/// With exactly `size` points a side.
PointSets sets_of(const Problem& problem, int size, int pairs) {
  Points source = problem.source.points, target = problem.target.points;
  source.resize(size, Point::Zero());
  target.resize(size, Point::Zero());
  return make_point_sets(source, target, pairs);
}

std::vector<std::vector<float>> matrices_of(Search search, int size, int pairs) {
  Options options;
  options.model = Model::Similarity;
  options.node_limit = search == Search::Simplicial ? 200 : 20'000;
  const Problem problem = shape_problem(size, 2, options);
  const PointSets sets = sets_of(problem, size, pairs);
  Recorder recorder;
  if (search == Search::Simplicial) {
    search_simplexes(problem, sets, options, recorder, recorder.control);
  } else {
    search_cells(sets, Energy(problem.motion, pairs), {}, {0, 0, *options.node_limit}, recorder,
                 recorder.control);
  }
  std::vector<std::vector<float>> matrices(kMatrices);
  for (std::size_t n = 0; n < kMatrices; ++n) {
    const CostTerms& terms = recorder.problems.at(n * recorder.problems.size() / kMatrices);
    std::vector<RowTerms> rows(size);
    for (int i = 0; i < size; ++i) rows[i] = row_terms(terms, sets.source_point(i), sets.target_reach);
    AssignmentSolver solver;
    fill_costs(terms, rows, sets.target_columns, solver);
    for (int i = 0; i < size; ++i) matrices[n].insert(matrices[n].end(), solver.row(i), solver.row(i) + size);
  }
  return matrices;
}

void add_solver_benchmark(Search search, int size, const char* folder) {
  const int pairs = 2 * size / 3;
  const std::string name = (search == Search::Simplicial ? "simplicial_" : "certified_") +
                           std::to_string(size) + '_' + std::to_string(pairs);
  const auto matrices = matrices_of(search, size, pairs);
  if (folder != nullptr) {
    std::ofstream out(std::string(folder) + '/' + name, std::ios::binary);
    for (const std::vector<float>& costs : matrices) {
      out.write(reinterpret_cast<const char*>(costs.data()),
                static_cast<std::streamsize>(sizeof(float) * costs.size()));
    }
  }
  benchmark::RegisterBenchmark(name.c_str(), [=](benchmark::State& state) {
    double total = 0;
    while (state.KeepRunningBatch(kMatrices)) {
      total = 0;
      for (const std::vector<float>& costs : matrices)
        total += solve_assignment(costs, size, size, pairs).cost;
    }
    state.counters["total_cost"] = total;
  })->Unit(benchmark::kMillisecond);
}

/// The paper's two loops over the orthants: 2^7 of them in 2D, and 2^16 in 3D.
void initial_simplexes(benchmark::State& state, Backend backend, int dimension) try {
  Options options;
  options.model = Model::Similarity;
  const Problem problem = shape_problem(150, dimension, options);
  const PointSets sets = sets_of(problem, 150, 100);
  const MomentSpace space = make_moment_space(sets, moment_features(problem.motion, false));
  const EnergyForm form = Energy(problem.motion, sets.pairs).form();
  const Control control;
  const auto solver = make_batch_solver(backend, true, control);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(
        solver->bound_orthants(sets, space, form, solver->enclose_orthants(sets, space, form)));
  }
} catch (const std::runtime_error& error) {
  state.SkipWithError(error.what());
}

}  // namespace
}  // namespace pcl::concave

int main(int count, char** words) try {
  namespace concave = pcl::concave;
  benchmark::Initialize(&count, words);
  for (const concave::Search search : {concave::Search::Simplicial, concave::Search::Certified}) {
    for (const int size : {100, 200, 400})
      concave::add_solver_benchmark(search, size, count > 1 ? words[1] : nullptr);
  }
  for (const int dimension : {2, 3}) {
    for (const concave::Backend backend : {concave::Backend::Cpu, concave::Backend::Cuda}) {
      const std::string name = "orthants_" + std::to_string(dimension) + "d_" + to_string(backend);
      benchmark::RegisterBenchmark(name.c_str(), concave::initial_simplexes, backend, dimension)
          ->UseRealTime()
          ->Unit(benchmark::kMillisecond);
    }
  }
  benchmark::RunSpecifiedBenchmarks();
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
