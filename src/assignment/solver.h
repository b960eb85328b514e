#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "support/lanes.h"

namespace pcl::concave {

/// Solves k-cardinality assignment by k shortest augmenting paths, each searched from all free rows at
/// once. After t paths the matching is the cheapest of t pairs. One solver can be reused, on one thread.
class AssignmentSolver {
 public:
  /// Sizes the matrix. The caller then fills each row(), and may leave any finite value in its padding.
  void resize(int rows, int columns);
  float* row(int index) { return &state_.costs[static_cast<std::size_t>(index) * state_.stride]; }
  void load(const float* costs, int rows, int columns);

  /// Returns the number of pairs matched, which is k unless the optimum is seen to reach `cutoff`.
  int solve(int k, double cutoff = std::numeric_limits<double>::infinity());

  /// Matches k pairs just as cheaply, starting from any finite price for each column. That is quicker if they
  /// are near the prices that it ends with.
  void solve_from(const float* prices, int k);
  /// After solve_from(), the most that any row would pay for each column on top of its cost. That is the
  /// price of a matched column. Those that are left out are free, and this says by how much they missed being
  /// used.
  const float* best_bids() const { return state_.best_bid.data(); }

  /// For each row, its column or -1.
  const std::vector<int>& column_of_row() const { return state_.column_of_row; }

  /// A lower bound on the optimum for k pairs, from the last solve's prices. See dual_share().
  double dual_bound(int k) const;

  /// The working memory. Public only for the per-target code in solver.cpp.
  struct State {
    struct Visit {
      int column;
      float distance;
    };
    int rows = 0, columns = 0, stride = 0;
    LaneVector<float> costs;
    /// A tree over the rows. Each node holds the column-wise minimum of the free rows below it.
    std::vector<const float*> tree;
    LaneVector<float> tree_storage, infinite_row;
    int first_leaf = 0;
    /// `open_price` is the price, or infinity for columns that the current search has visited.
    LaneVector<float> price, open_price, distance;
    /// `tie_rank` orders equally distant columns: free ones first, then by index.
    LaneVector<std::int32_t> came_from, tie_rank;
    std::vector<int> column_of_row, row_of_column;
    std::vector<Visit> visits;
    /// What the last pair added to the total.
    float marginal = 0;

    // For solve_from().
    /// A row or column with its price.
    struct Ranked {
      float value;
      int index;
    };
    /// The row that has a column, with its costs and the one that it pays.
    struct Holder {
      const float* costs;
      float cost;
      int row;
    };
    /// A search went on from `row`, at `base` plus its costs, after it reached `column` at `distance`.
    struct Step {
      const float* costs;
      float base;
      int row, column;
      float distance;
    };
    std::vector<Ranked> ranked;
    std::vector<Holder> holders;
    std::vector<Step> steps;
    /// The columns that are left out.
    std::vector<int> spare;
    LaneVector<float> zero_row, best_bid;
  };

 private:
  State state_;
};

}  // namespace pcl::concave
