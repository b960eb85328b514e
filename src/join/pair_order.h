#pragma once

#include <cstddef>
#include <utility>
#include <vector>

namespace pcl::concave {

/// Indices of two scans, the lower first.
using ScanPair = std::pair<std::size_t, std::size_t>;

/// The indices of the pairs, in an order in which few scans are prepared twice if the last `capacity` are
/// kept.
std::vector<std::size_t> order_for_cache(const std::vector<ScanPair>& pairs, std::size_t scans,
                                         std::size_t capacity);

}  // namespace pcl::concave
