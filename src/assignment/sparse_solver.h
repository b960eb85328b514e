#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "support/control.h"

namespace pcl::concave {

/// An assignment problem whose matrix is too large to hold, but which can list each row's cheapest entries.
struct SparseProblem {
  struct Entry {
    int column;
    /// Not negative.
    double cost;
  };
  using Entries = std::vector<Entry>;

  int rows = 0, columns = 0;
  /// A row's `count` cheapest, in rising order. Safe on any thread.
  std::function<Entries(int row, int count)> cheapest;
};

struct SparseLimits {
  std::size_t pairs = SIZE_MAX;
  /// The most entries to hold, and to read. A problem that needs more throws std::length_error.
  std::size_t entries = SIZE_MAX, reads = SIZE_MAX;
};

/// For each row its column, or -1. No matching of as many pairs costs less, among all entries of the matrix.
std::vector<int> solve_sparse(const SparseProblem& problem, const SparseLimits& limits,
                              const Control& control);

}  // namespace pcl::concave
