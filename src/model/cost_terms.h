#pragma once

// How a few coefficients and two point sets define a cost matrix. Shared by the CPU and CUDA back ends.

#include <cmath>

#include "model/moments.h"

namespace pcl::concave {

/// Sixteen times the rounding error of one float operation. No cost takes that many.
inline constexpr double kFloatSlop = 0x1p-20;

/// With p = map (x, 1) and offset = x' quadratic x + linear' x + radial |x| + constant, pair (x, y) costs
///   Bilinear:  p' y + target_square |y|^2 + offset
///   Distance:  max(0, |p - y| - slack - radial_slack |x|)^2 + offset
struct CostTerms {
  enum class Kind { Bilinear, Distance };
  Kind kind = Kind::Distance;
  double map[3][4] = {};
  double quadratic[3][3] = {};
  double linear[3] = {};
  double radial = 0;
  double constant = 0;
  double target_square = 0;
  double slack = 0;
  double radial_slack = 0;
  /// The solver may give up once it knows that the optimum is at least this.
  double cutoff = HUGE_VAL;
};

/// The cost whose sum over a matching of `pairs` pairs is weights' moments + total_constant.
PCL_CONCAVE_PORTABLE CostTerms bilinear_cost(const Moments& weights, double total_constant, int pairs) {
  CostTerms terms;
  terms.kind = CostTerms::Kind::Bilinear;
  for (int a = 0; a < 3; ++a) {
    terms.linear[a] = weights.value[Moments::kSource + a];
    terms.map[a][3] = weights.value[Moments::kTarget + a];
    for (int b = 0; b < 3; ++b) terms.map[b][a] = weights.value[Moments::cross(a, b)];
    for (int b = a; b < 3; ++b) terms.quadratic[a][b] = weights.value[Moments::square(a, b)];
  }
  terms.target_square = weights.value[Moments::kTargetSquare];
  terms.constant = total_constant / pairs;
  return terms;
}

/// What one source point contributes to its row of costs, rounded to floats so that the costs computed
/// from it exceed the true ones by no more than a relative rounding error.
struct RowTerms {
  float point[3];
  float slack;
  float offset;
};

/// `target_reach` is the largest |y|.
PCL_CONCAVE_PORTABLE RowTerms row_terms(const CostTerms& terms, const double* x, double target_reach) {
  RowTerms row;
  const double length = sqrt(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]);
  double offset = terms.constant + terms.radial * length;
  double reach = 0;
  for (int a = 0; a < 3; ++a) {
    double moved = terms.map[a][3];
    double factor = terms.linear[a];
    for (int b = 0; b < 3; ++b) {
      moved += terms.map[a][b] * x[b];
      factor += terms.quadratic[a][b] * x[b];
    }
    offset += factor * x[a];
    reach += fabs(moved);
    row.point[a] = static_cast<float>(moved);
  }
  double slack = terms.slack + terms.radial_slack * length;
  double magnitude = fabs(offset);
  if (terms.kind == CostTerms::Kind::Distance) {
    slack += kFloatSlop * (slack + reach + target_reach);
  } else {
    magnitude += target_reach * (reach + fabs(terms.target_square) * target_reach);
  }
  row.slack = static_cast<float>(slack);
  row.offset = static_cast<float>(offset - kFloatSlop * magnitude);
  return row;
}

/// What a back end returns for one problem.
struct Solution {
  /// At most the optimum under exact arithmetic, and equal to it up to rounding if `complete`.
  double bound = -HUGE_VAL;
  /// False if the solver gave up at the cutoff, or was interrupted.
  bool complete = false;
  /// Those of the optimal matching, if `complete`.
  Moments moments;
};

/// One row's share of the dual bound. For any threshold and any column prices >= 0, the optimum is at
/// least k * threshold - sum of prices - sum of these shares, where `cheapest` is the row's least cost
/// plus price. Summed in doubles, this holds however badly rounding misled the float solver.
PCL_CONCAVE_PORTABLE double dual_share(float cheapest, float threshold) {
  const double safe = static_cast<double>(cheapest) - kFloatSlop * fabs(static_cast<double>(cheapest));
  return threshold > safe ? threshold - safe : 0;
}

}  // namespace pcl::concave
