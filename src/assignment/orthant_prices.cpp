#include "assignment/orthant_prices.h"

#include <algorithm>
#include <cfloat>

namespace pcl::concave {

std::vector<std::uint32_t> OrthantPrices::next_wave() {
  if (++negative_signs_ == 4 && dimension_ >= 4) weigh_pairs();
  std::vector<std::uint32_t> wave;
  for (std::uint32_t orthant = 0; orthant < prices_.size(); ++orthant) {
    const int waves_ago = negative_signs_ - __builtin_popcount(orthant);
    if (waves_ago == 0) wave.push_back(orthant);
    if (waves_ago == 3) prices_[orthant].resize(0);
  }
  return wave;
}

// Two signs in one row or column of the cross moments act on each other five times as much as some others do.
void OrthantPrices::weigh_pairs() {
  Eigen::ArrayXXf misses = Eigen::ArrayXXf::Zero(dimension_, dimension_);
  for (int a = 0; a < dimension_; ++a) {
    for (int b = 0; b < a; ++b) {
      for (int third = 0; third < dimension_; ++third) {
        if (third == a || third == b) continue;
        const std::uint32_t corner = 1U << third;
        const Eigen::ArrayXf miss = prices_[corner | 1U << a | 1U << b] - prices_[corner | 1U << a] -
                                    prices_[corner | 1U << b] + prices_[corner];
        misses(a, b) += (miss - miss.mean()).square().sum();
      }
    }
  }
  pair_weights_ = (misses / (misses.mean() + FLT_MIN) + FLT_EPSILON).square().inverse();
}

// Each two of the negative signs span a parallelogram whose other three corners are known. Prices are not
// unique, so one is noisy, but their mean is not.
Eigen::ArrayXf OrthantPrices::foretold(std::uint32_t orthant) const {
  if (negative_signs_ == 1) return prices_[0];
  Eigen::ArrayXf sum = Eigen::ArrayXf::Zero(columns_);
  float total = 0;
  for (std::uint32_t first = orthant; first != 0; first &= first - 1) {
    const int a = __builtin_ctz(first);
    float of_neighbour = 0;
    for (std::uint32_t second = orthant ^ 1U << a; second != 0; second &= second - 1) {
      const int b = __builtin_ctz(second);
      const float weight = pair_weights_(std::max(a, b), std::min(a, b));
      of_neighbour += weight;
      if (b < a) sum -= weight * prices_[orthant ^ 1U << a ^ 1U << b], total += weight;
    }
    sum += of_neighbour * prices_[orthant ^ 1U << a];
  }
  return orthant == 0 ? sum : sum / total;
}

}  // namespace pcl::concave
