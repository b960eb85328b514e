#pragma once

#include <pcl/concave/export.h>
#include <pcl/concave/options.h>

#include <vector>

namespace pcl::concave {

/// The cheapest way to choose k entries of a matrix, no two in one row or column.
struct Assignment {
  /// For each row, its column, or -1.
  std::vector<int> column_of_row;
  double cost = 0;
};

/// Solves one k-cardinality assignment problem. `costs` holds the matrix row by row; entries may be
/// negative, and at most 1e30 in size. The answer is exact up to float rounding.
/// Throws std::invalid_argument for other entries, a wrong size, or k outside [0, min(rows, columns)].
PCL_CONCAVE_API Assignment solve_assignment(const std::vector<float>& costs, int rows, int columns, int k);

/// Solves many problems of one shape, stored one after another in `costs`, on threads or on a GPU.
/// Backend::Cuda throws std::runtime_error, with the reason, if no GPU can be used.
PCL_CONCAVE_API std::vector<Assignment> solve_assignments(const std::vector<float>& costs, int rows,
                                                          int columns, int k, Backend backend = Backend::Auto,
                                                          int threads = 0);

}  // namespace pcl::concave
