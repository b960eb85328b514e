// The public assignment interface.

#include <pcl/concave/assignment.h>

#include <algorithm>
#include <stdexcept>
#include <string>

#include "assignment/batch_solver.h"

namespace pcl::concave {
namespace {

/// Leaves room for the sums along a path within a float's range.
constexpr float kLargestCost = 1e30F;
/// Batches with fewer entries are done on the CPU before a GPU would have started.
constexpr std::size_t kLongJobEntries = 20'000'000;

std::size_t checked_matrix_count(const std::vector<float>& costs, int rows, int columns, int k) {
  if (rows < 1 || columns < 1) throw std::invalid_argument("a cost matrix needs at least one row and column");
  const std::size_t entries = static_cast<std::size_t>(rows) * columns;
  const std::string shape = std::to_string(rows) + " x " + std::to_string(columns);
  if (costs.size() % entries != 0) {
    throw std::invalid_argument(std::to_string(costs.size()) + " costs do not fill matrices of " + shape);
  }
  if (k < 0 || k > std::min(rows, columns)) {
    throw std::invalid_argument("cannot choose " + std::to_string(k) + " pairs from a matrix of " + shape);
  }
  int bad = 0;
  for (const float cost : costs) bad |= static_cast<int>(!(std::abs(cost) <= kLargestCost));
  if (bad != 0) throw std::invalid_argument("every cost must be finite and at most 1e30 in size");
  return costs.size() / entries;
}

}  // namespace

std::vector<Assignment> solve_assignments(const std::vector<float>& costs, int rows, int columns, int k,
                                          Backend backend, int threads) {
  const std::size_t count = checked_matrix_count(costs, rows, columns, k);
  Options options;
  options.threads = threads;
  const Control control(options);
  std::vector<Matching> matchings = make_batch_solver(backend, costs.size() >= kLongJobEntries, control)
                                        ->solve_dense({costs.data(), count, rows, columns, k});
  std::vector<Assignment> assignments(count);
  for (std::size_t index = 0; index < count; ++index) {
    Assignment& assignment = assignments[index];
    assignment.column_of_row = std::move(matchings[index]);
    for (int i = 0; i < rows; ++i) {
      const int j = assignment.column_of_row[i];
      if (j >= 0) assignment.cost += costs[(index * rows + i) * columns + j];
    }
  }
  return assignments;
}

Assignment solve_assignment(const std::vector<float>& costs, int rows, int columns, int k) {
  if (costs.size() != static_cast<std::size_t>(std::max(rows, 0)) * std::max(columns, 0)) {
    throw std::invalid_argument("the number of costs must be rows times columns");
  }
  return solve_assignments(costs, rows, columns, k, Backend::Cpu, 1).front();
}

}  // namespace pcl::concave
