#include "assignment/solver.h"

#include <algorithm>

#include "assignment/path_steps.h"
#include "model/cost_terms.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {
namespace {

/// Dijkstra's search to the nearest free column. Its distance is what one more pair costs.
State::Visit find_shortest_path(State& state) {
  state.visits.clear();
  State::Visit next = relax<true>(state, state.tree[0], 0, kFreeRow);
  for (int row = state.row_of_column[next.column]; row >= 0; row = state.row_of_column[next.column]) {
    state.visits.push_back(next);
    const float* costs = costs_of(state, row);
    const float base = next.distance - (costs[next.column] + state.price[next.column]);
    state.open_price[next.column] = state.distance[next.column] = kInfinity;
    next = relax<false>(state, costs, base, row);
  }
  raise_prices(state, next.distance);
  return next;
}

void augment(State& state, int column) {
  state.tie_rank[column] += kMatchedRank;
  while (column >= 0) {
    const int via = state.came_from[column];
    const int row = via == kFreeRow ? take_cheapest_free_row(state, column) : via;
    state.row_of_column[column] = row;
    std::swap(column, state.column_of_row[row]);
  }
}

}  // namespace

int run_solver(State& state, int k, double cutoff) {
  clear_matching(state);
  build_tree(state, [](int /*row*/) { return true; });

  double total = 0;
  for (int size = 0; size < k; ++size) {
    const State::Visit end = find_shortest_path(state);
    state.marginal = end.distance;
    // The optimum is convex in the size, so no later pair costs less than this one.
    const double least_total = total + static_cast<double>(k - size) * end.distance;
    if (least_total >= cutoff) return size;
    augment(state, end.column);
    total += end.distance;
  }
  return k;
}

double compute_dual_bound(const State& state, int k) {
  double bound = static_cast<double>(k) * state.marginal;
  for (int j = 0; j < state.columns; ++j) bound -= state.price[j];
  for (int i = 0; i < state.rows; ++i) bound -= dual_share(cheapest_offer(state, i), state.marginal);
  return bound;
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(run_solver);
HWY_EXPORT(compute_dual_bound);

void AssignmentSolver::resize(int rows, int columns) {
  state_.rows = rows;
  state_.columns = columns;
  state_.stride = padded(columns);
  const std::size_t size = static_cast<std::size_t>(rows) * state_.stride;
  if (state_.costs.size() < size) state_.costs.resize(size);
}

void AssignmentSolver::load(const float* costs, int rows, int columns) {
  resize(rows, columns);
  for (int i = 0; i < rows; ++i) std::copy_n(costs + static_cast<std::size_t>(i) * columns, columns, row(i));
}

int AssignmentSolver::solve(int k, double cutoff) {
  return HWY_DYNAMIC_DISPATCH(run_solver)(state_, k, cutoff);
}

double AssignmentSolver::dual_bound(int k) const {
  return HWY_DYNAMIC_DISPATCH(compute_dual_bound)(state_, k);
}

}  // namespace pcl::concave
#endif
