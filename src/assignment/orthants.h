#pragma once

// The paper's two loops over the 2^n orthants, as costs for the assignment solver. Shared by the CPU and
// CUDA back ends.

#include <cmath>
#include <cstdint>

#include "model/concave_part.h"
#include "model/cost_terms.h"

namespace pcl::concave {

inline constexpr int kMaxMomentDimension = 16;

/// The paper's coordinates u, with their origin moved to v_0, the fuzziest matching.
struct MomentSpace {
  int dimension = 0;
  Moments origin;
  /// Coordinate a of a matching is coordinate[a]' (moments - origin).
  Moments coordinate[kMaxMomentDimension];
  /// The point u has the energy of the moments origin + sum of u_a axis[a].
  Moments axis[kMaxMomentDimension];
};

/// Bit a of an orthant's number is set where its coordinate a is negative.
PCL_CONCAVE_PORTABLE double orthant_sign(std::uint32_t orthant, int axis) {
  return ((orthant >> axis) & 1U) != 0 ? -1.0 : 1.0;
}

/// The cost whose sum over a matching is at_origin + gradient' u + target_square * sum of |y|^2.
PCL_CONCAVE_PORTABLE CostTerms affine_cost(const MomentSpace& space, int pairs, double at_origin,
                                           const double* gradient, double target_square) {
  Moments weights;
  for (int m = 0; m < Moments::kCount; ++m) {
    for (int a = 0; a < space.dimension; ++a) weights.value[m] += gradient[a] * space.coordinate[a].value[m];
    at_origin -= weights.value[m] * space.origin.value[m];
  }
  weights.value[Moments::kTargetSquare] += target_square;
  return bilinear_cost(weights, at_origin, pairs);
}

/// The support problem. Its optimum, negated, is the largest sum of signed coordinates that a matching
/// has: the length of the legs of the orthant's simplex.
PCL_CONCAVE_PORTABLE CostTerms support_cost(const MomentSpace& space, int pairs, std::uint32_t orthant) {
  double gradient[kMaxMomentDimension] = {};
  for (int a = 0; a < space.dimension; ++a) gradient[a] = -orthant_sign(orthant, a);
  return affine_cost(space, pairs, 0, gradient, 0);
}

/// A leg from the support problem's safe bound. It errs long, and is never zero.
PCL_CONCAVE_PORTABLE double leg_length(double support_bound) {
  return fmax(-support_bound, 1e-9);
}

/// The vertex of an initial simplex on `axis`, or the origin for axis == space.dimension.
PCL_CONCAVE_PORTABLE Moments orthant_vertex(const MomentSpace& space, std::uint32_t orthant, double leg,
                                            int axis) {
  Moments vertex = space.origin;
  if (axis == space.dimension) return vertex;
  for (int m = 0; m < Moments::kCount; ++m) {
    vertex.value[m] += orthant_sign(orthant, axis) * leg * space.axis[axis].value[m];
  }
  return vertex;
}

/// The fast bound's problem, from the concave part at each orthant_vertex().
PCL_CONCAVE_PORTABLE CostTerms envelope_cost(const MomentSpace& space, int pairs, std::uint32_t orthant,
                                             double leg, const double* vertex_energy) {
  const double at_origin = vertex_energy[space.dimension];
  double gradient[kMaxMomentDimension] = {};
  for (int a = 0; a < space.dimension; ++a) {
    gradient[a] = orthant_sign(orthant, a) * (vertex_energy[a] - at_origin) / leg;
  }
  return affine_cost(space, pairs, at_origin, gradient, 1);
}

/// What the first loop finds for one orthant.
struct OrthantSimplex {
  double leg = 0;
  /// The least eigenvalue of A + H over its vertices.
  double least_curvature = HUGE_VAL;
};

}  // namespace pcl::concave
