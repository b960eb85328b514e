#pragma once

// The paper's E_c: the energy without its linear term, the sum of |y|^2. It is evaluated at the vertices
// of simplexes, which are no real matchings, on the CPU and on the GPU.

#include <cmath>

#include "model/moments.h"
#include "support/small_matrices.h"

namespace pcl::concave {

/// The most parameters that a regularised model may have, translation apart.
inline constexpr int kMaxParameters = 4;

struct EnergyForm {
  enum class Kind {
    FreeRotation,    // Approach two in 3D.
    RotationAboutZ,  // Approach two in 2D, and yaw.
    Regularised,     // Approach one.
  };
  Kind kind = Kind::FreeRotation;
  int pairs = 0;

  double min_scale = 1;
  double max_scale = 1;

  int parameters = 0;
  /// Column p of the Jacobian J(x) is generator[p] times x.
  double generator[kMaxParameters][3][3] = {};
  double prior[kMaxParameters] = {};                         // theta_0
  double prior_weight[kMaxParameters][kMaxParameters] = {};  // H
};

/// The largest sum of y' R x over the rotations R that the form allows, about the centroids.
PCL_CONCAVE_PORTABLE double best_correlation(const EnergyForm& form, const Moments& moments) {
  double s[3][3];
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b < 3; ++b) s[a][b] = moments.centred_cross(a, b, form.pairs);
  }
  if (form.kind == EnergyForm::Kind::RotationAboutZ) {
    return hypot(s[0][0] + s[1][1], s[0][1] - s[1][0]) + s[2][2];
  }
  return signed_singular_sum(s);
}

/// The scale in [low, high] that minimises s^2 spread - 2 s correlation. The spread may be negative.
PCL_CONCAVE_PORTABLE double best_scale(double spread, double correlation, double low, double high) {
  if (spread > 0) return fmin(high, fmax(low, correlation / spread));
  return (low + high) * spread >= 2 * correlation ? low : high;
}

/// Fills the paper's A + H and b + H theta_0.
PCL_CONCAVE_PORTABLE void normal_equations(const EnergyForm& form, const Moments& moments,
                                           double (&matrix)[4][4], double (&vector)[4]) {
  for (int p = 0; p < form.parameters; ++p) {
    vector[p] = 0;
    for (int q = 0; q < form.parameters; ++q) {
      matrix[p][q] = form.prior_weight[p][q];
      vector[p] += form.prior_weight[p][q] * form.prior[q];
    }
    for (int row = 0; row < 3; ++row) {
      for (int a = 0; a < 3; ++a) {
        const double entry = form.generator[p][row][a];
        if (entry == 0) continue;
        vector[p] += entry * moments.centred_cross(a, row, form.pairs);
        for (int q = 0; q < form.parameters; ++q) {
          for (int b = 0; b < 3; ++b) {
            matrix[p][q] += entry * form.generator[q][row][b] * moments.centred_square(a, b, form.pairs);
          }
        }
      }
    }
  }
}

/// The least eigenvalue of A + H: approach one's energy is concave where it is positive.
PCL_CONCAVE_PORTABLE double least_curvature(const EnergyForm& form, const Moments& moments) {
  if (form.kind != EnergyForm::Kind::Regularised) return HUGE_VAL;
  double matrix[4][4] = {};
  double vector[4] = {};
  normal_equations(form, moments, matrix, vector);
  return least_eigenvalue(matrix, form.parameters);
}

/// Approach one's minimum over theta. It keeps the constant theta_0' H theta_0, which the paper drops,
/// so that the energy of a matching is never negative.
PCL_CONCAVE_PORTABLE double regularised_minimum(const EnergyForm& form, const Moments& moments) {
  double matrix[4][4] = {};
  double vector[4] = {};
  normal_equations(form, moments, matrix, vector);
  double minimum = 0;
  for (int p = 0; p < form.parameters; ++p) {
    for (int q = 0; q < form.parameters; ++q) {
      minimum += form.prior[p] * form.prior_weight[p][q] * form.prior[q];
    }
    minimum -= vector[p] * vector[p] / matrix[p][p];
    for (int q = p + 1; q < form.parameters; ++q) {  // Completes the square in parameter p.
      const double factor = matrix[q][p] / matrix[p][p];
      vector[q] -= factor * vector[p];
      for (int r = p + 1; r < form.parameters; ++r) matrix[q][r] -= factor * matrix[p][r];
    }
  }
  return minimum;
}

PCL_CONCAVE_PORTABLE double concave_part(const EnergyForm& form, const Moments& moments) {
  double energy = 0;
  double spread = 0;
  for (int a = 0; a < 3; ++a) {
    energy -= moments.value[Moments::kTarget + a] * moments.value[Moments::kTarget + a] / form.pairs;
    spread += moments.centred_square(a, a, form.pairs);
  }
  if (form.kind == EnergyForm::Kind::Regularised) return energy + regularised_minimum(form, moments);
  const double correlation = best_correlation(form, moments);
  const double scale = best_scale(spread, correlation, form.min_scale, form.max_scale);
  return energy + scale * (scale * spread - 2 * correlation);
}

}  // namespace pcl::concave
