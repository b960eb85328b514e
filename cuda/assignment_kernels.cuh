#pragma once

// Each kernel runs one block of one warp for each problem.

#include "warp_solver.cuh"

namespace pcl::concave::gpu {

/// PointSets in device memory.
struct DevicePoints {
  const double *source, *target;
  double target_reach;
  Shape shape;
};

struct DenseCosts {
  __device__ float operator()(int row, int column) const {
    return entries[static_cast<std::size_t>(row) * columns + column];
  }
  const float* entries;
  int columns;
};

/// Forms each entry when it is needed, from terms in shared memory, exactly as fill_costs() does.
struct FormedCosts {
  __device__ float operator()(int row, int column) const {
    const RowTerms& terms = rows[row];
    const float* y = target + 3 * static_cast<std::size_t>(column);
    if (is_distance) {
      const float a = y[0] - terms.point[0], b = y[1] - terms.point[1], c = y[2] - terms.point[2];
      const float excess = fmaxf(0.0F, sqrtf(a * a + b * b + c * c) - terms.slack);
      return excess * excess + terms.offset;
    }
    const float product = terms.point[0] * y[0] + terms.point[1] * y[1] + terms.point[2] * y[2];
    return product + (target_square * (y[0] * y[0] + y[1] * y[1] + y[2] * y[2]) + terms.offset);
  }
  const RowTerms* rows;
  const float* target;
  float target_square;
  bool is_distance;
};

inline std::size_t dense_shared_bytes(const Shape& shape) {
  return sizeof(float) * WarpSolver<DenseCosts>::words(shape);
}

inline std::size_t formed_shared_bytes(const Shape& shape) {
  return dense_shared_bytes(shape) + sizeof(RowTerms) * shape.rows + 3 * sizeof(float) * shape.columns;
}

template <class Costs>
__device__ void write_matching(const WarpSolver<Costs>& solver, int rows, int* matchings) {
  for (auto i = static_cast<int>(threadIdx.x); i < rows; i += kWarpSize) {
    matchings[static_cast<std::size_t>(blockIdx.x) * rows + i] = solver.column_of_row(i);
  }
}

static __global__ void solve_dense_kernel(const float* costs, Shape shape, int* matchings) {
  const DenseCosts own{costs + static_cast<std::size_t>(blockIdx.x) * shape.rows * shape.columns,
                       shape.columns};
  WarpSolver<DenseCosts> solver(own, shape, shared_memory());
  solver.solve(HUGE_VAL);
  write_matching(solver, shape.rows, matchings);
}

/// `matchings` may be null.
static __global__ void solve_formed_kernel(DevicePoints points, const CostTerms* problems,
                                           Solution* solutions, int* matchings) {
  const auto lane = static_cast<int>(threadIdx.x);
  const Shape shape = points.shape;
  const CostTerms& terms = problems[blockIdx.x];
  auto* rows = static_cast<RowTerms*>(shared_memory());
  auto* target = reinterpret_cast<float*>(rows + shape.rows);
  const auto point = [](const double* xyz, int index) { return xyz + 3 * static_cast<std::size_t>(index); };
  for (int i = lane; i < shape.rows; i += kWarpSize) {
    rows[i] = row_terms(terms, point(points.source, i), points.target_reach);
  }
  const int coordinates = 3 * shape.columns;
  for (int at = lane; at < coordinates; at += kWarpSize) target[at] = static_cast<float>(points.target[at]);

  const FormedCosts costs{rows, target, static_cast<float>(terms.target_square),
                          terms.kind == CostTerms::Kind::Distance};
  WarpSolver<FormedCosts> solver(costs, shape, target + coordinates);
  const bool complete = solver.solve(terms.cutoff);  // Its first barrier also publishes the terms above.
  const double bound = solver.dual_bound();

  Solution& solution = solutions[blockIdx.x];
  if (lane == 0) {
    solution.bound = bound;
    solution.complete = complete;
  }
  static_assert(Moments::kCount <= kWarpSize, "each moment needs a lane");
  if (lane < Moments::kCount) {
    double sum = 0;
    for (int i = 0; complete && i < shape.rows; ++i) {
      const int j = solver.column_of_row(i);
      if (j >= 0) sum += Moments::of_pair(lane, point(points.source, i), point(points.target, j));
    }
    solution.moments.value[lane] = sum;
  }
  if (matchings != nullptr) write_matching(solver, shape.rows, matchings);
}

}  // namespace pcl::concave::gpu
