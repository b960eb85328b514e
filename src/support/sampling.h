#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

namespace pcl::concave {

/// So many items give a median or a share to within about 3%, and so many to within 10%.
inline constexpr std::size_t kLargeSample = 1000, kSmallSample = 100;

template <class Item>
std::vector<Item> items_at(const std::vector<Item>& items, const std::vector<int>& indices) {
  std::vector<Item> chosen;
  chosen.reserve(indices.size());
  for (const int index : indices) chosen.push_back(items[index]);
  return chosen;
}

/// At most `count` indices below `size`, evenly spaced.
inline std::vector<int> spaced_indices(std::size_t size, std::size_t count) {
  std::vector<int> indices(std::min(size, count));
  if (indices.empty()) return indices;
  // Index i is i * size / count, which adding up finds without a division for each.
  const std::size_t step = size / indices.size(), excess = size % indices.size();
  std::size_t whole = 0, rest = 0;
  for (int& index : indices) {
    index = static_cast<int>(whole);
    const std::size_t carry = (rest += excess) >= indices.size() ? 1 : 0;
    whole += step + carry, rest -= carry * indices.size();
  }
  return indices;
}

/// The items at those indices.
template <class Item>
std::vector<Item> spaced_sample(const std::vector<Item>& items, std::size_t count) {
  return items_at(items, spaced_indices(items.size(), count));
}

/// The value that would stand at `rank` if they were sorted. It reorders them.
template <class Number>
Number ranked_value(std::vector<Number>& values, std::size_t rank) {
  constexpr std::ptrdiff_t kFew = 12;
  Number *first = values.data(), *last = first + values.size(), *const wanted = first + rank;
  // These partitions have no branch to mispredict. One that is lopsided, as by ties, ends them.
  for (std::ptrdiff_t count = last - first; count > kFew; count = last - first) {
    const auto [low, high] = std::minmax(first[count / 4], last[-count / 4]);
    const Number pivot = std::max(low, std::min(high, first[count / 2]));
    Number* middle = first;
    for (Number* at = first; at < last; ++at) {
      const Number value = std::exchange(*at, Number(*middle));
      *middle = value;
      middle += value < pivot ? 1 : 0;
    }
    (wanted < middle ? last : first) = middle;
    if (count - (last - first) <= count / 64) break;
  }
  std::nth_element(first, wanted, last);
  return *wanted;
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
