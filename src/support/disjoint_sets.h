#pragma once

#include <cstddef>
#include <numeric>
#include <vector>

namespace pcl::concave {

/// Union-find over the numbers from 0.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t count) : parents_(count) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  /// Returns whether they were apart.
  bool unite(std::size_t first, std::size_t second) {
    first = root_of(first), second = root_of(second);
    parents_[first] = second;
    return first != second;
  }

 private:
  std::size_t root_of(std::size_t member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }

  std::vector<std::size_t> parents_;
};

}  // namespace pcl::concave
