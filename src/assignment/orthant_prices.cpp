#include "assignment/orthant_prices.h"

namespace pcl::concave {

std::vector<std::uint32_t> OrthantPrices::next_wave() {
  ++negative_signs_;
  std::vector<std::uint32_t> wave;
  for (std::uint32_t orthant = 0; orthant < prices_.size(); ++orthant) {
    const int waves_ago = negative_signs_ - __builtin_popcount(orthant);
    if (waves_ago == 0) wave.push_back(orthant);
    if (waves_ago == 3) prices_[orthant].resize(0);
  }
  return wave;
}

// Prices are not unique, so one neighbour's are noisy. The means over all that are one and two signs away are
// not.
Eigen::ArrayXf OrthantPrices::foretold(std::uint32_t orthant) const {
  Eigen::ArrayXf near = Eigen::ArrayXf::Zero(columns_), far = near;
  for (std::uint32_t rest = orthant; rest != 0; rest &= rest - 1) {
    const std::uint32_t neighbour = orthant ^ (rest & -rest);
    near += prices_[neighbour];
    for (std::uint32_t later = rest & (rest - 1); later != 0; later &= later - 1)
      far += prices_[neighbour ^ (later & -later)];
  }
  if (negative_signs_ < 2) return near;
  const auto signs = static_cast<float>(negative_signs_);
  return 2 * near / signs - far / (signs * (signs - 1) / 2);
}

}  // namespace pcl::concave
