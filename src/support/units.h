#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace pcl::concave {

/// The changes of unit that bring a cloud which is `size` times as large as another nearer to that one's
/// size, and to within a factor of `reach` of it. The nearest comes first.
inline std::vector<double> unit_factors_for(double size, double reach) {
  // A metre in millimetres, centimetres, inches and feet, and an inch and a centimetre in millimetres.
  constexpr double kRatios[] = {1000, 100, 1 / 0.0254, 1 / 0.3048, 25.4, 10};
  const auto misfit = [&](double factor) { return std::abs(std::log(size * factor)); };
  std::vector<double> factors;
  for (const double ratio : kRatios) {
    const double factor = size > 1 ? 1 / ratio : ratio;
    if (misfit(factor) <= std::min(std::log(reach), misfit(1))) factors.push_back(factor);
  }
  std::sort(factors.begin(), factors.end(), [&](double a, double b) { return misfit(a) < misfit(b); });
  return factors;
}

}  // namespace pcl::concave
