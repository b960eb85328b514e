// AssignmentSolver::solve_from(): one shortest path for each row, from prices that keep the paths short.

#include <algorithm>
#include <utility>

#include "assignment/path_steps.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {
namespace {

/// In `row_of_column` and `came_from`: the pool that holds the columns which are left out.
constexpr std::int32_t kSparePool = -2;

/// A matching that grows from given prices. The rows and columns to leave out are chosen at the start, and a
/// path may exchange one of each: the spare columns all have one price, and the free rows all pay `marginal`.
class PricedMatching {
 public:
  PricedMatching(State& state, const float* prices, int k) : state_(state) {
    clear_matching(state);
    state.zero_row.resize(state.stride);
    choose_spare_columns(prices, state.columns - k);
    choose_rows(k);
  }

  /// Adds a pair by the shortest path from a row that is neither matched nor free.
  void insert(int start);

  /// Leaves the state as if the pairs had been found without prices.
  void finish() {
    state_.marginal -= spare_price_;
    for (int j = 0; j < state_.columns; ++j) state_.price[j] = std::max(0.0F, state_.price[j] - spare_price_);
    for (const int column : state_.spare) state_.row_of_column[column] = -1;
  }

 private:
  void choose_spare_columns(const float* prices, int count) {
    auto& ranked = state_.ranked;
    ranked.resize(state_.columns);
    for (int j = 0; j < state_.columns; ++j) ranked[j] = {prices[j], j};
    const auto dearest = ranked.begin() + std::max(0, count - 1);
    std::nth_element(ranked.begin(), dearest, ranked.end());
    for (int j = 0; j < state_.columns; ++j) state_.price[j] = std::max(0.0F, prices[j] - dearest->first);
    state_.open_price = state_.price;
    state_.spare.clear();
    for (int rank = 0; rank < count; ++rank) {
      const int column = state_.spare.emplace_back(ranked[rank].second);
      state_.row_of_column[column] = kSparePool;
      state_.tie_rank[column] += kMatchedRank;
    }
  }

  /// Leaves the k rows with the cheapest offers first in `ranked`, and the others in the tree.
  void choose_rows(int k) {
    auto& ranked = state_.ranked;
    ranked.resize(state_.rows);
    for (int i = 0; i < state_.rows; ++i) ranked[i] = {cheapest_offer(state_, i), i};
    const auto first_free = ranked.begin() + std::min(k, state_.rows - 1);
    std::nth_element(ranked.begin(), first_free, ranked.end());
    state_.marginal = first_free->first;
    std::vector<int>& chosen = state_.column_of_row;
    for (int rank = 0; rank < k; ++rank) chosen[ranked[rank].second] = 0;
    build_tree(state_, [&](int row) { return chosen[row] < 0; });
    std::fill(chosen.begin(), chosen.end(), -1);
  }

  void close(State::Visit visit) {
    state_.visits.push_back(visit);
    state_.open_price[visit.column] = state_.distance[visit.column] = kInfinity;
  }

  /// Augments along the path to `column`. It may free one row, and take one column from the spare ones.
  void follow(int column, int freed, int unspared) {
    State& state = state_;
    state.tie_rank[column] += kMatchedRank;
    while (column >= 0) {
      const int via = state.came_from[column];
      const int row = state.row_of_column[column] =
          via == kFreeRow ? take_cheapest_free_row(state, column) : via;
      if (via == kSparePool) {
        state.open_price[column] = state.price[column] = spare_price_;
        *std::find(state.spare.begin(), state.spare.end(), unspared) = std::exchange(column, unspared);
        continue;
      }
      std::swap(column, state.column_of_row[row]);
      if (via != kFreeRow) continue;
      set_leaf(state, freed, costs_of(state, freed));
      std::swap(column, state.column_of_row[freed]);
    }
  }

  State& state_;
  float spare_price_ = 0;
};

void PricedMatching::insert(int start) {
  State& state = state_;
  state.visits.clear();
  // The shortest path on which a row becomes free, and whether the search has gone on from there.
  float to_free = state.marginal;
  int freed = start, unspared = -1;
  bool through_free = false;
  State::Visit next = relax<true>(state, costs_of(state, start), 0, start);
  for (;;) {
    if (!through_free && to_free < next.distance) {
      through_free = true;
      next = relax<false>(state, state.tree[0], to_free - state.marginal, kFreeRow);
      continue;
    }
    const int row = state.row_of_column[next.column];
    if (row == -1) break;
    if (row == kSparePool) {
      unspared = next.column;
      for (const int column : state.spare) close({column, next.distance});
      next = relax<false>(state, state.zero_row.data(), next.distance - spare_price_, kSparePool);
      continue;
    }
    const float* costs = costs_of(state, row);
    const float base = next.distance - (costs[next.column] + state.price[next.column]);
    if (!through_free && base + state.marginal < to_free) to_free = base + state.marginal, freed = row;
    close(next);
    next = relax<false>(state, costs, base, row);
  }
  raise_prices(state, next.distance);
  if (through_free) state.marginal += std::max(0.0F, next.distance - to_free);
  if (unspared >= 0) spare_price_ = state.price[unspared];
  follow(next.column, freed, unspared);
}

}  // namespace

void run_from_prices(State& state, const float* prices, int k) {
  PricedMatching matching(state, prices, k);
  for (int rank = 0; rank < k; ++rank) matching.insert(state.ranked[rank].second);
  matching.finish();
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(run_from_prices);

void AssignmentSolver::solve_from(const float* prices, int k) {
  HWY_DYNAMIC_DISPATCH(run_from_prices)(state_, prices, k);
}

}  // namespace pcl::concave
#endif
