// The batch interface on a GPU: sizes the batches, cuts them to fit, and launches the kernels.

#include <algorithm>

#include "assignment/batch_solver.h"
#include "assignment_kernels.cuh"
#include "device.cuh"
#include "orthant_kernels.cuh"

namespace pcl::concave::gpu {
namespace {

/// A launch cannot be stopped, so each multiprocessor gets only this much of rows x columns x pairs.
/// That is about 120 problems of 150 points, which fill it several times over.
constexpr std::size_t kWorkPerMultiprocessor = std::size_t{1} << 28U;
/// What starting a block and writing its result count for, in the same unit.
constexpr std::size_t kWorkPerBlock = std::size_t{1} << 18U;
/// The share of the free memory that one kind of batch may take. Other kinds keep their buffers too.
constexpr std::size_t kFreeMemoryDivisor = 4;
/// Kernels take at most this many bytes of parameters before CUDA 12.1.
static_assert(sizeof(DevicePoints) + 3 * sizeof(void*) <= 4096);

Shape shape_of(const PointSets& sets) {
  return {sets.rows(), sets.columns(), sets.pairs};
}

class GpuSolver final : public BatchSolver {
 public:
  explicit GpuSolver(const Control& control) : control_(control), cpu_(make_cpu_solver(control)) {
    int device = 0;
    check(cudaGetDevice(&device), "find a GPU");
    cudaFuncAttributes attributes = {};
    check(cudaFuncGetAttributes(&attributes, solve_formed_kernel), "load its kernels on this GPU");
    int shared_bytes = 0;
    check(cudaDeviceGetAttribute(&shared_bytes, cudaDevAttrMaxSharedMemoryPerBlock, device),
          "read the GPU's limits");
    shared_limit_ = shared_bytes - attributes.sharedSizeBytes;
    check(cudaDeviceGetAttribute(&multiprocessors_, cudaDevAttrMultiProcessorCount, device),
          "read the GPU's limits");
    std::size_t total = 0;
    check(cudaMemGetInfo(&memory_budget_, &total), "read the GPU's free memory");
    memory_budget_ /= kFreeMemoryDivisor;
  }

  Backend backend_used() const override { return launched_ ? Backend::Cuda : Backend::Cpu; }

  std::vector<Solution> solve(const PointSets& sets, const std::vector<CostTerms>& problems,
                              std::vector<Matching>* matchings) override {
    if (!takes(sets, problems.size())) return cpu_->solve(sets, problems, matchings);
    const DevicePoints points = upload(sets);
    std::vector<Solution> solutions(problems.size());
    if (matchings != nullptr) matchings->assign(problems.size(), {});
    in_pieces(problems.size(), points.shape, formed_bytes(sets), [&](std::size_t first, std::size_t count) {
      int* columns = matchings != nullptr ? columns_.reserve(count * sets.rows()) : nullptr;
      solve_formed(points, problems_.upload(&problems[first], count), count, columns);
      solutions_.download(&solutions[first], count);
      if (matchings != nullptr) download_matchings(&(*matchings)[first], count, sets.rows());
    });
    return solutions;
  }

  std::vector<Matching> solve_dense(const DenseBatch& batch) override {
    const Shape shape{batch.rows, batch.columns, batch.pairs};
    const std::size_t entries = static_cast<std::size_t>(batch.rows) * batch.columns;
    const std::size_t bytes = sizeof(float) * entries + sizeof(int) * batch.rows;
    if (!takes(batch.count, dense_shared_bytes(shape), bytes)) return cpu_->solve_dense(batch);
    std::vector<Matching> matchings(batch.count);
    in_pieces(batch.count, shape, bytes, [&](std::size_t first, std::size_t count) {
      launch(solve_dense_kernel, count, dense_shared_bytes(shape),
             dense_.upload(batch.costs + first * entries, count * entries), shape,
             columns_.reserve(count * batch.rows));
      download_matchings(&matchings[first], count, batch.rows);
    });
    return matchings;
  }

  std::vector<OrthantSimplex> enclose_orthants(const PointSets& sets, const MomentSpace& space,
                                               const EnergyForm& form) override {
    std::vector<OrthantSimplex> simplexes(std::size_t{1} << space.dimension);
    if (!takes(sets, simplexes.size())) return cpu_->enclose_orthants(sets, space, form);
    const DevicePoints points = upload(sets);
    const OrthantSetting* setting = upload(space, form);
    in_pieces(simplexes.size(), points.shape, formed_bytes(sets), [&](std::size_t first, std::size_t count) {
      CostTerms* problems = problems_.reserve(count);
      launch(support_costs_kernel, count, 0, setting, first, problems);
      const Solution* supports = solve_formed(points, problems, count, nullptr);
      launch(simplexes_kernel, count, kOrthantSharedBytes, setting, first, supports,
             simplexes_.reserve(count));
      simplexes_.download(&simplexes[first], count);
    });
    return simplexes;
  }

  std::vector<Solution> bound_orthants(const PointSets& sets, const MomentSpace& space,
                                       const EnergyForm& form,
                                       const std::vector<OrthantSimplex>& simplexes) override {
    if (!takes(sets, simplexes.size())) return cpu_->bound_orthants(sets, space, form, simplexes);
    const DevicePoints points = upload(sets);
    const OrthantSetting* setting = upload(space, form);
    std::vector<Solution> solutions(simplexes.size());
    in_pieces(simplexes.size(), points.shape, formed_bytes(sets), [&](std::size_t first, std::size_t count) {
      CostTerms* problems = problems_.reserve(count);
      launch(envelope_costs_kernel, count, kOrthantSharedBytes, setting, first,
             simplexes_.upload(&simplexes[first], count), problems);
      solve_formed(points, problems, count, nullptr);
      solutions_.download(&solutions[first], count);
    });
    return solutions;
  }

 private:
  /// The device memory for one problem whose costs are formed there.
  static std::size_t formed_bytes(const PointSets& sets) {
    return sizeof(CostTerms) + sizeof(Solution) + sizeof(OrthantSimplex) + sizeof(int) * sets.rows();
  }

  bool takes(std::size_t count, std::size_t shared_bytes, std::size_t bytes_each) const {
    return count > 0 && shared_bytes <= shared_limit_ && bytes_each <= memory_budget_;
  }

  bool takes(const PointSets& sets, std::size_t count) const {
    const std::size_t fixed =
        sizeof(OrthantSetting) + sizeof(double) * (sets.source.size() + sets.target.size());
    return takes(count, formed_shared_bytes(shape_of(sets)), fixed + formed_bytes(sets));
  }

  template <class Piece>
  void in_pieces(std::size_t count, const Shape& shape, std::size_t bytes_each, const Piece& piece) {
    const std::size_t work =
        kWorkPerBlock + static_cast<std::size_t>(shape.rows) * shape.columns * shape.pairs;
    const std::size_t most =
        std::min(multiprocessors_ * std::max<std::size_t>(1, kWorkPerMultiprocessor / work),
                 memory_budget_ / bytes_each);
    for (std::size_t first = 0; first < count && !control_.interrupted(); first += most) {
      piece(first, std::min(most, count - first));
      launched_ = true;
    }
  }

  DevicePoints upload(const PointSets& sets) {
    return {source_.upload(sets.source.data(), sets.source.size()),
            target_.upload(sets.target.data(), sets.target.size()), sets.target_reach, shape_of(sets)};
  }

  const OrthantSetting* upload(const MomentSpace& space, const EnergyForm& form) {
    const OrthantSetting setting{space, form};
    return setting_.upload(&setting, 1);
  }

  const Solution* solve_formed(const DevicePoints& points, const CostTerms* problems, std::size_t count,
                               int* columns) {
    Solution* solutions = solutions_.reserve(count);
    launch(solve_formed_kernel, count, formed_shared_bytes(points.shape), points, problems, solutions,
           columns);
    return solutions;
  }

  void download_matchings(Matching* matchings, std::size_t count, std::size_t rows) const {
    std::vector<int> columns(count * rows);
    columns_.download(columns.data(), columns.size());
    for (std::size_t index = 0; index < count; ++index) {
      matchings[index].assign(columns.data() + index * rows, columns.data() + (index + 1) * rows);
    }
  }

  const Control& control_;
  std::unique_ptr<BatchSolver> cpu_;
  int multiprocessors_ = 0;
  std::size_t shared_limit_ = 0;
  std::size_t memory_budget_ = 0;
  bool launched_ = false;
  DeviceArray<double> source_, target_;
  DeviceArray<OrthantSetting> setting_;
  DeviceArray<CostTerms> problems_;
  DeviceArray<Solution> solutions_;
  DeviceArray<OrthantSimplex> simplexes_;
  DeviceArray<float> dense_;
  DeviceArray<int> columns_;
};

}  // namespace
}  // namespace pcl::concave::gpu

namespace pcl::concave {

std::unique_ptr<BatchSolver> make_cuda_solver(const Control& control) {
  return std::make_unique<gpu::GpuSolver>(control);
}

}  // namespace pcl::concave
