#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

namespace pcl::concave {

/// So many items give a median or a share to within about 3%, and so many to within 10%.
inline constexpr std::size_t kLargeSample = 1000, kSmallSample = 100;

/// At most `count` indices below `size`, evenly spaced.
inline std::vector<int> spaced_indices(std::size_t size, std::size_t count) {
  std::vector<int> indices(std::min(size, count));
  for (std::size_t i = 0; i < indices.size(); ++i) indices[i] = static_cast<int>(i * size / indices.size());
  return indices;
}

/// The items at those indices.
template <class Item>
std::vector<Item> spaced_sample(const std::vector<Item>& items, std::size_t count) {
  std::vector<Item> sample;
  sample.reserve(std::min(items.size(), count));
  for (const int index : spaced_indices(items.size(), count)) sample.push_back(items[index]);
  return sample;
}

/// At most `count` indices, evenly spaced in the sum of their weights. None comes twice.
inline std::vector<int> weighted_indices(const std::vector<double>& weights, std::size_t count) {
  const double step = std::accumulate(weights.begin(), weights.end(), 0.0) / static_cast<double>(count);
  std::vector<int> indices;
  double sum = step / 2;
  for (std::size_t at = 0; at < weights.size(); ++at) {
    if ((sum += weights[at]) < step) continue;
    sum = std::fmod(sum, step);
    indices.push_back(static_cast<int>(at));
  }
  return indices;
}

}  // namespace pcl::concave
