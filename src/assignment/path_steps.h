// The steps of a search for augmenting paths. Highway compiles them once for each instruction set, so the
// guard is a toggle.
#if defined(PCL_CONCAVE_ASSIGNMENT_PATH_STEPS_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PCL_CONCAVE_ASSIGNMENT_PATH_STEPS_H
#undef PCL_CONCAVE_ASSIGNMENT_PATH_STEPS_H
#else
#define PCL_CONCAVE_ASSIGNMENT_PATH_STEPS_H
#endif

#include <algorithm>

#include "assignment/solver.h"
#include "support/simd.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {

using State = AssignmentSolver::State;

inline constexpr float kInfinity = std::numeric_limits<float>::infinity();
inline constexpr int kFanOut = 4;
inline constexpr std::int32_t kMatchedRank = 1 << 30;
inline constexpr std::int32_t kFreeRow = -1;

inline void update_tree_node(State& state, int node) {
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

inline const float* costs_of(const State& state, int row) {
  return &state.costs[static_cast<std::size_t>(row) * state.stride];
}

/// Holds the rows for which `is_free` is true.
template <class IsFree>
void build_tree(State& state, const IsFree& is_free) {
  int leaves = kFanOut;
  while (leaves < state.rows) leaves *= kFanOut;
  state.first_leaf = (leaves - 1) / (kFanOut - 1);
  state.infinite_row.assign(state.stride, kInfinity);
  const std::size_t storage = static_cast<std::size_t>(state.first_leaf) * state.stride;
  if (state.tree_storage.size() < storage) state.tree_storage.resize(storage);
  state.tree.assign(state.first_leaf + leaves, state.infinite_row.data());
  for (int i = 0; i < state.rows; ++i) {
    if (is_free(i)) state.tree[state.first_leaf + i] = costs_of(state, i);
  }
  for (int node = state.first_leaf - 1; node >= 0; --node) update_tree_node(state, node);
}

inline void set_leaf(State& state, int row, const float* costs) {
  int node = state.first_leaf + row;
  state.tree[node] = costs;
  while (node > 0) {
    node = (node - 1) / kFanOut;
    update_tree_node(state, node);
  }
}

/// Finds the free row that is cheapest for `column` and takes it out of the tree.
inline int take_cheapest_free_row(State& state, int column) {
  const float least = state.tree[0][column];
  int node = 0;
  while (node < state.first_leaf) {
    node = kFanOut * node + 1;
    while (state.tree[node][column] != least) ++node;
  }
  const int row = node - state.first_leaf;
  set_leaf(state, row, state.infinite_row.data());
  return row;
}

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
inline void raise_prices(State& state, float end_distance) {
  for (const State::Visit& visit : state.visits) {
    state.price[visit.column] += std::max(0.0F, end_distance - visit.distance);
    state.open_price[visit.column] = state.price[visit.column];
  }
}

/// A row's least cost plus price.
HWY_INLINE float cheapest_offer(const State& state, int row) {
  const Floats d;
  const float* costs = costs_of(state, row);
  auto cheapest = hn::Set(d, kInfinity);
  for (int j = 0; j < state.columns; j += static_cast<int>(hn::Lanes(d)))
    cheapest = hn::Min(cheapest, hn::Add(hn::Load(d, costs + j), hn::Load(d, &state.price[j])));
  return hn::GetLane(hn::MinOfLanes(d, cheapest));
}

inline void clear_matching(State& state) {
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
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
