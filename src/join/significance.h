// How large a residual of two or three coordinates may be, if its covariance rests on few degrees of freedom.
// Both functions take (freedom + d / 2 - 1) log(1 + w / freedom) to be chi-squared with d degrees, where w is
// the squared residual in deviations. That is Fisher's F exactly for d = 2, and close to it otherwise.

#pragma once

#include "support/geometry.h"

namespace pcl::concave {

/// The probability that a right point has so large a w.
inline double chance_of_residual(double squared, int dimension, double freedom) {
  const double half = (freedom + dimension / 2.0 - 1) * std::log1p(squared / freedom) / 2;
  if (dimension == 2) return std::exp(-half);
  return std::erfc(std::sqrt(half)) + 2 * std::sqrt(half / M_PI) * std::exp(-half);
}

/// The length that a residual stays under 95% of the time.
inline double limit_of_residual(const Eigen::Matrix3d& covariance, double freedom) {
  // Satterthwaite's number of equal axes, and Wilson and Hilferty's quantile.
  constexpr double kNormalQuantile = 1.645;
  const double total = covariance.trace(), axes = total * total / covariance.squaredNorm();
  const double spread = 2 / (9 * axes);
  const double quantile = axes * std::pow(1 - spread + kNormalQuantile * std::sqrt(spread), 3);
  return std::sqrt(freedom * std::expm1(quantile / (freedom + axes / 2 - 1)) * total / axes);
}

}  // namespace pcl::concave
