#pragma once

#include "support/portable.h"

namespace pcl::concave {

/// Sums over the pairs (x, y) of a matching. Every model's energy is a function of these alone.
/// The same layout holds weights on the moments, which define a cost that is linear in the matching.
struct Moments {
  static constexpr int kSource = 0;         // x
  static constexpr int kTarget = 3;         // y
  static constexpr int kTargetSquare = 21;  // |y|^2
  static constexpr int kCount = 22;

  /// Where x_a y_b is stored.
  PCL_CONCAVE_PORTABLE static int cross(int a, int b) { return 6 + 3 * a + b; }
  /// Where x_a x_b is stored, once for both orders.
  PCL_CONCAVE_PORTABLE static int square(int a, int b) { return a == b ? 15 + a : 17 + a + b; }

  /// One moment of one pair.
  PCL_CONCAVE_PORTABLE static double of_pair(int moment, const double* x, const double* y) {
    if (moment < kTarget) return x[moment];
    if (moment < cross(0, 0)) return y[moment - kTarget];
    if (moment < square(0, 0)) return x[(moment - cross(0, 0)) / 3] * y[moment % 3];
    if (moment < square(0, 1)) return x[moment - square(0, 0)] * x[moment - square(0, 0)];
    if (moment < kTargetSquare) return x[moment == square(1, 2) ? 1 : 0] * x[moment == square(0, 1) ? 1 : 2];
    return y[0] * y[0] + y[1] * y[1] + y[2] * y[2];
  }

  PCL_CONCAVE_PORTABLE void add_pair(const double* x, const double* y) {
    for (int a = 0; a < 3; ++a) {
      value[kSource + a] += x[a];
      value[kTarget + a] += y[a];
      value[kTargetSquare] += y[a] * y[a];
      for (int b = 0; b < 3; ++b) value[cross(a, b)] += x[a] * y[b];
      for (int b = a; b < 3; ++b) value[square(a, b)] += x[a] * x[b];
    }
  }

  /// The sums of x_a y_b and of x_a x_b over `pairs` pairs, taken about the centroids.
  PCL_CONCAVE_PORTABLE double centred_cross(int a, int b, int pairs) const {
    return value[cross(a, b)] - value[kSource + a] * value[kTarget + b] / pairs;
  }
  PCL_CONCAVE_PORTABLE double centred_square(int a, int b, int pairs) const {
    return value[square(a, b)] - value[kSource + a] * value[kSource + b] / pairs;
  }

  double value[kCount] = {};
};

}  // namespace pcl::concave
