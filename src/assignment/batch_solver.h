#pragma once

#include <pcl/concave/options.h>

#include <cstddef>
#include <memory>
#include <vector>

#include "assignment/cost_matrix.h"
#include "assignment/orthants.h"
#include "support/control.h"

namespace pcl::concave {

/// For each row, its column or -1.
using Matching = std::vector<int>;

/// `count` matrices of one shape, row by row, one after another.
struct DenseBatch {
  const float* costs = nullptr;
  std::size_t count = 0;
  int rows = 0, columns = 0, pairs = 0;
};

/// Solves many assignment problems at once. Once the run is interrupted, the problems not yet started
/// keep their default results, whose bounds are minus infinity.
class BatchSolver {
 public:
  virtual ~BatchSolver() = default;

  /// Backend::Cuda only if a kernel has really run.
  virtual Backend backend_used() const = 0;

  /// Fills `matchings`, one for each problem, unless it is null.
  virtual std::vector<Solution> solve(const PointSets& sets, const std::vector<CostTerms>& problems,
                                      std::vector<Matching>* matchings) = 0;

  virtual std::vector<Matching> solve_dense(const DenseBatch& batch) = 0;

  /// The paper's first loop: the enclosing simplex of every orthant.
  virtual std::vector<OrthantSimplex> enclose_orthants(const PointSets& sets, const MomentSpace& space,
                                                       const EnergyForm& form) = 0;

  /// Its second loop: the fast bound of each of those simplexes.
  virtual std::vector<Solution> bound_orthants(const PointSets& sets, const MomentSpace& space,
                                               const EnergyForm& form,
                                               const std::vector<OrthantSimplex>& simplexes) = 0;
};

/// The solvers keep a reference to `control`.
std::unique_ptr<BatchSolver> make_cpu_solver(const Control& control);

/// Starts a GPU, or throws std::runtime_error with the reason, as any batch does if the GPU fails.
/// Problems too large for the kernel go to the CPU.
std::unique_ptr<BatchSolver> make_cuda_solver(const Control& control);

/// Backend::Auto takes a GPU only for `long_job`s, because starting one takes longer than a short job, and
/// starts it at the first large batch. If it fails, the CPU solves that batch and the rest.
std::unique_ptr<BatchSolver> make_batch_solver(Backend backend, bool long_job, const Control& control);

/// The problem that bound_orthants() solves for one orthant.
CostTerms orthant_envelope(const MomentSpace& space, const EnergyForm& form, std::uint32_t orthant,
                           double leg);

/// Solves one problem on this thread.
Matching solve_matching(const PointSets& sets, const CostTerms& terms);

}  // namespace pcl::concave
