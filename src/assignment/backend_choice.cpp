#include <stdexcept>

#include "assignment/batch_solver.h"

namespace pcl::concave {
namespace {

/// A problem occupies one warp, so a smaller batch leaves nearly all of a GPU idle.
constexpr std::size_t kSmallestGpuBatch = 64;

/// Sends large batches to a GPU for as long as one works, and all else to the CPU.
class AutoSolver final : public BatchSolver {
 public:
  explicit AutoSolver(const Control& control) : control_(control), cpu_(make_cpu_solver(control)) {}

  Backend backend_used() const override { return used_; }

  std::vector<Solution> solve(const PointSets& sets, const std::vector<CostTerms>& problems,
                              std::vector<Matching>* matchings) override {
    return route(problems.size(),
                 [&](BatchSolver& solver) { return solver.solve(sets, problems, matchings); });
  }

  std::vector<Matching> solve_dense(const DenseBatch& batch) override {
    return route(batch.count, [&](BatchSolver& solver) { return solver.solve_dense(batch); });
  }

  std::vector<OrthantSimplex> enclose_orthants(const PointSets& sets, const MomentSpace& space,
                                               const EnergyForm& form) override {
    return route(std::size_t{1} << space.dimension,
                 [&](BatchSolver& solver) { return solver.enclose_orthants(sets, space, form); });
  }

  std::vector<Solution> bound_orthants(const PointSets& sets, const MomentSpace& space,
                                       const EnergyForm& form,
                                       const std::vector<OrthantSimplex>& simplexes) override {
    return route(simplexes.size(),
                 [&](BatchSolver& solver) { return solver.bound_orthants(sets, space, form, simplexes); });
  }

 private:
  template <class Batch>
  std::invoke_result_t<Batch, BatchSolver&> route(std::size_t count, const Batch& batch) {
    if (count < kSmallestGpuBatch || gpu_failed_) return batch(*cpu_);
    try {
      if (!gpu_) gpu_ = make_cuda_solver(control_);
      auto results = batch(*gpu_);
      used_ = gpu_->backend_used();
      return results;
    } catch (const std::runtime_error& error) {
      // Nobody asked for a GPU, so losing it is no error. Many failures spoil its context for good.
      gpu_failed_ = true;
      gpu_.reset();
      control_.trace("backend", std::string("the CPU takes over, because ") + error.what());
      return batch(*cpu_);
    }
  }

  const Control& control_;
  std::unique_ptr<BatchSolver> cpu_, gpu_;
  bool gpu_failed_ = false;
  Backend used_ = Backend::Cpu;
};

}  // namespace

std::unique_ptr<BatchSolver> make_batch_solver(Backend backend, bool long_job, const Control& control) {
  if (backend == Backend::Cuda) return make_cuda_solver(control);
  if (backend == Backend::Auto && long_job) return std::make_unique<AutoSolver>(control);
  return make_cpu_solver(control);
}

}  // namespace pcl::concave
