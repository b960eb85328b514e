#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

namespace pcl::concave {

/// An assignment problem whose matrix is too large to hold, but which can list each row's cheapest entries.
struct SparseProblem {
  struct Entry {
    int column;
    /// Not negative.
    double cost;
  };
  using Entries = std::vector<Entry>;

  int columns = 0;
  /// The cheapest few of each row, in rising order. A row without any gets no column.
  std::vector<Entries> rows;
  /// A row's `count` cheapest, in rising order.
  std::function<Entries(int row, int count)> cheapest;
};

struct SparseLimits {
  std::size_t pairs = SIZE_MAX;
  /// No pair is added that would raise the total cost by more than this.
  double increment = HUGE_VAL;
  /// The most entries to hold, and to read. A problem that needs more throws std::length_error.
  std::size_t entries = SIZE_MAX, reads = SIZE_MAX;
};

/// For each row its column, or -1. No matching of as many pairs costs less, among all entries of the matrix.
std::vector<int> solve_sparse(SparseProblem problem, const SparseLimits& limits);

}  // namespace pcl::concave
