// What both searches for augmenting paths share. Highway compiles it once for each instruction set, so the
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

/// A row's least cost plus price.
HWY_INLINE float cheapest_offer(const State& state, int row) {
  const Floats d;
  const float* costs = costs_of(state, row);
  auto cheapest = hn::Set(d, kInfinity);
  for_each_vector(state.stride, [&](std::ptrdiff_t j) HWY_ATTR {
    cheapest = hn::Min(cheapest, hn::Add(hn::Load(d, costs + j), hn::Load(d, &state.price[j])));
  });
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
