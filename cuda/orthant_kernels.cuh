#pragma once

// The steps of the paper's two loops that come before and after the assignments. Each kernel runs one block
// of one warp for each orthant, with a thread for each vertex.

#include "assignment/orthants.h"
#include "warp.cuh"

namespace pcl::concave::gpu {

/// In device memory, because it is larger than a kernel's parameters may be.
struct OrthantSetting {
  MomentSpace space;
  EnergyForm form;
};

static_assert(kMaxMomentDimension + 1 <= kWarpSize, "each vertex needs a thread");
inline constexpr std::size_t kOrthantSharedBytes = sizeof(double) * (kMaxMomentDimension + 1);

/// Evaluates `measure` at every vertex of the block's simplex, and returns the values to all threads.
template <class Measure>
__device__ const double* at_vertices(const OrthantSetting& setting, std::uint32_t orthant, double leg,
                                     const Measure& measure) {
  auto* values = static_cast<double*>(shared_memory());
  const auto vertex = static_cast<int>(threadIdx.x);
  if (vertex <= setting.space.dimension)
    values[vertex] = measure(orthant_vertex(setting.space, orthant, leg, vertex));
  __syncthreads();
  return values;
}

static __global__ void support_costs_kernel(const OrthantSetting* setting, std::uint32_t first_orthant,
                                            CostTerms* problems) {
  if (threadIdx.x != 0) return;
  problems[blockIdx.x] = support_cost(setting->space, setting->form.pairs, first_orthant + blockIdx.x);
}

static __global__ void simplexes_kernel(const OrthantSetting* setting, std::uint32_t first_orthant,
                                        const Solution* supports, OrthantSimplex* simplexes) {
  OrthantSimplex simplex;
  simplex.leg = leg_length(supports[blockIdx.x].bound);
  const double* curvatures =
      at_vertices(*setting, first_orthant + blockIdx.x, simplex.leg,
                  [&](const Moments& vertex) { return least_curvature(setting->form, vertex); });
  if (threadIdx.x != 0) return;
  for (int vertex = 0; vertex <= setting->space.dimension; ++vertex) {
    simplex.least_curvature = fmin(simplex.least_curvature, curvatures[vertex]);
  }
  simplexes[blockIdx.x] = simplex;
}

static __global__ void envelope_costs_kernel(const OrthantSetting* setting, std::uint32_t first_orthant,
                                             const OrthantSimplex* simplexes, CostTerms* problems) {
  const std::uint32_t orthant = first_orthant + blockIdx.x;
  const double leg = simplexes[blockIdx.x].leg;
  const double* energies = at_vertices(
      *setting, orthant, leg, [&](const Moments& vertex) { return concave_part(setting->form, vertex); });
  if (threadIdx.x == 0)
    problems[blockIdx.x] = envelope_cost(setting->space, setting->form.pairs, orthant, leg, energies);
}

}  // namespace pcl::concave::gpu
