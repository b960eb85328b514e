#include "assignment/solver.h"

#include <algorithm>

#include "assignment/path_steps.h"
#include "model/cost_terms.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {
namespace {

constexpr std::int32_t kMatchedRank = 1 << 30;

/// Offers each open column the path through `row`, and returns the nearest open column.
template <bool kFirst>
HWY_INLINE State::Visit relax(State& state, const float* HWY_RESTRICT costs, float base, std::int32_t row) {
  const Floats d;
  const Ints di;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const int columns = state.columns;
  const float* HWY_RESTRICT price = state.open_price.data();
  const std::int32_t* HWY_RESTRICT tie_rank = state.tie_rank.data();
  float* HWY_RESTRICT distance = state.distance.data();
  std::int32_t* HWY_RESTRICT came_from = state.came_from.data();

  auto nearest = hn::Set(d, kInfinity);
  for (int j = 0; j < columns; j += lanes) {
    auto offer = hn::Add(hn::Add(hn::Load(d, costs + j), hn::Load(d, price + j)), hn::Set(d, base));
    auto origin = hn::Set(di, row);
    if (!kFirst) {
      const auto known = hn::Load(d, distance + j);
      origin = hn::IfThenElse(hn::RebindMask(di, hn::Lt(offer, known)), origin, hn::Load(di, came_from + j));
      offer = hn::Min(offer, known);
    }
    hn::Store(origin, di, came_from + j);
    hn::Store(offer, d, distance + j);
    nearest = hn::Min(nearest, offer);
  }
  nearest = hn::MinOfLanes(d, nearest);
  const auto last_rank = hn::Set(di, std::numeric_limits<std::int32_t>::max());
  auto rank = last_rank;
  for (int j = 0; j < columns; j += lanes) {
    const auto tied = hn::RebindMask(di, hn::Eq(hn::Load(d, distance + j), nearest));
    rank = hn::Min(rank, hn::IfThenElse(tied, hn::Load(di, tie_rank + j), last_rank));
  }
  return {hn::GetLane(hn::MinOfLanes(di, rank)) & (kMatchedRank - 1), hn::GetLane(nearest)};
}

/// Makes each path to a visited column as dear as the one that ended the search.
void raise_prices(State& state, float end_distance) {
  for (const State::Visit& visit : state.visits) {
    state.price[visit.column] += std::max(0.0F, end_distance - visit.distance);
    state.open_price[visit.column] = state.price[visit.column];
  }
}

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
