#pragma once

#include <vector>

namespace pcl::concave {

/// Throws std::runtime_error, naming the cause, unless COIN-OR Clp can be used.
void require_linear_programs();

/// Minimises cost' x over x >= 0 with each row of A x in a range. Columns can be added between solves.
class LinearProgram {
 public:
  LinearProgram(const std::vector<double>& row_lower, const std::vector<double>& row_upper);
  ~LinearProgram();
  LinearProgram(const LinearProgram&) = delete;
  LinearProgram& operator=(const LinearProgram&) = delete;

  /// `entries` has one value for each row.
  void add_column(double cost, const double* entries);

  /// Continues from the last basis. False if no optimum was found.
  bool solve();

  double objective() const;
  double value(int column) const;
  double dual(int row) const;

 private:
  void* model_ = nullptr;
  std::vector<int> rows_;
};

}  // namespace pcl::concave
