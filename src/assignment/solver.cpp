#include "assignment/solver.h"

#include <algorithm>

#include "model/cost_terms.h"
#include "support/simd.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {
namespace {

using State = AssignmentSolver::State;

constexpr float kInfinity = std::numeric_limits<float>::infinity();
constexpr int kFanOut = 4;
constexpr std::int32_t kMatchedRank = 1 << 30;
constexpr std::int32_t kFreeRow = -1;

void update_tree_node(State& state, int node) {
  const Floats d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const int stride = state.stride;
  const float* const* below = &state.tree[kFanOut * node + 1];
  const float *first = below[0], *second = below[1], *third = below[2], *fourth = below[3];
  const float* none = state.infinite_row.data();
  if (first == none && second == none && third == none && fourth == none) {
    state.tree[node] = none;
    return;
  }
  float* least = &state.tree_storage[static_cast<std::size_t>(node) * stride];
  for (int j = 0; j < stride; j += lanes) {
    hn::Store(hn::Min(hn::Min(hn::Load(d, first + j), hn::Load(d, second + j)),
                      hn::Min(hn::Load(d, third + j), hn::Load(d, fourth + j))),
              d, least + j);
  }
  state.tree[node] = least;
}

void build_tree(State& state) {
  int leaves = kFanOut;
  while (leaves < state.rows) leaves *= kFanOut;
  state.first_leaf = (leaves - 1) / (kFanOut - 1);
  state.infinite_row.assign(state.stride, kInfinity);
  const std::size_t storage = static_cast<std::size_t>(state.first_leaf) * state.stride;
  if (state.tree_storage.size() < storage) state.tree_storage.resize(storage);
  state.tree.assign(state.first_leaf + leaves, state.infinite_row.data());
  for (int i = 0; i < state.rows; ++i) {
    state.tree[state.first_leaf + i] = &state.costs[static_cast<std::size_t>(i) * state.stride];
  }
  for (int node = state.first_leaf - 1; node >= 0; --node) update_tree_node(state, node);
}

/// Finds the free row that is cheapest for `column` and takes it out of the tree.
int take_cheapest_free_row(State& state, int column) {
  const float least = state.tree[0][column];
  int node = 0;
  while (node < state.first_leaf) {
    node = kFanOut * node + 1;
    while (state.tree[node][column] != least) ++node;
  }
  const int row = node - state.first_leaf;
  state.tree[node] = state.infinite_row.data();
  while (node > 0) {
    node = (node - 1) / kFanOut;
    update_tree_node(state, node);
  }
  return row;
}

/// Offers each open column the path through `row`, and returns the nearest open column.
template <bool kFirst>
HWY_INLINE State::Visit relax(State& state, const float* HWY_RESTRICT costs, float base, std::int32_t row) {
  const Floats d;
  const Ints di;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const int stride = state.stride;
  const float* HWY_RESTRICT price = state.open_price.data();
  const std::int32_t* HWY_RESTRICT tie_rank = state.tie_rank.data();
  float* HWY_RESTRICT distance = state.distance.data();
  std::int32_t* HWY_RESTRICT came_from = state.came_from.data();

  auto nearest = hn::Set(d, kInfinity);
  for (int j = 0; j < stride; j += lanes) {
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
  for (int j = 0; j < stride; j += lanes) {
    const auto tied = hn::RebindMask(di, hn::Eq(hn::Load(d, distance + j), nearest));
    rank = hn::Min(rank, hn::IfThenElse(tied, hn::Load(di, tie_rank + j), last_rank));
  }
  return {hn::GetLane(hn::MinOfLanes(di, rank)) & (kMatchedRank - 1), hn::GetLane(nearest)};
}

/// Dijkstra's search to the nearest free column. Its distance is what one more pair costs.
State::Visit find_shortest_path(State& state) {
  state.visits.clear();
  State::Visit next = relax<true>(state, state.tree[0], 0, kFreeRow);
  for (int row = state.row_of_column[next.column]; row >= 0; row = state.row_of_column[next.column]) {
    state.visits.push_back(next);
    const float* costs = &state.costs[static_cast<std::size_t>(row) * state.stride];
    const float base = next.distance - (costs[next.column] + state.price[next.column]);
    state.open_price[next.column] = state.distance[next.column] = kInfinity;
    next = relax<false>(state, costs, base, row);
  }
  for (const State::Visit& visit : state.visits) {
    state.price[visit.column] += std::max(0.0F, next.distance - visit.distance);
    state.open_price[visit.column] = state.price[visit.column];
  }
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
  state.price.assign(state.stride, kInfinity);  // Keeps the padding out of every search.
  std::fill_n(state.price.begin(), state.columns, 0.0F);
  state.open_price = state.price;
  state.distance.resize(state.stride);
  state.came_from.resize(state.stride);
  state.tie_rank.resize(state.stride);
  for (int j = 0; j < state.stride; ++j) state.tie_rank[j] = j;
  state.column_of_row.assign(state.rows, -1);
  state.row_of_column.assign(state.columns, -1);
  state.marginal = 0;
  build_tree(state);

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
  const Floats d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  double bound = static_cast<double>(k) * state.marginal;
  for (int j = 0; j < state.columns; ++j) bound -= state.price[j];
  for (int i = 0; i < state.rows; ++i) {
    const float* costs = &state.costs[static_cast<std::size_t>(i) * state.stride];
    auto cheapest = hn::Set(d, kInfinity);
    for (int j = 0; j < state.stride; j += lanes) {
      cheapest = hn::Min(cheapest, hn::Add(hn::Load(d, costs + j), hn::Load(d, &state.price[j])));
    }
    bound -= dual_share(hn::GetLane(hn::MinOfLanes(d, cheapest)), state.marginal);
  }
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
