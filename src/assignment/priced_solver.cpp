// AssignmentSolver::solve_from(): one shortest path for each row, from prices that keep the paths short.

#include <algorithm>
#include <utility>

#include "assignment/path_steps.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {
namespace {

/// In place of a row: the pool that holds the columns which are left out.
constexpr std::int32_t kSparePool = -2;

/// std::nth_element, but without a branch on the values, which would be mispredicted half the time.
void select_nth(std::vector<State::Ranked>& ranked, int nth) {
  for (int low = 0, high = static_cast<int>(ranked.size()) - 1; low < high;) {
    std::swap(ranked[nth], ranked[high]);
    const float pivot = ranked[high].value;
    int below = low;
    for (int at = low; at < high; ++at) {
      const State::Ranked entry = ranked[at];
      ranked[at] = ranked[below], ranked[below] = entry;
      below += entry.value < pivot ? 1 : 0;
    }
    std::swap(ranked[below], ranked[high]);
    if (below >= nth) high = below - 1;
    if (below <= nth) low = below + 1;
  }
}

/// A matching that grows from given prices. The rows and columns to leave out are chosen at the start, and a
/// path may exchange one of each: the spare columns all have one price, and the free rows all pay `marginal`.
class PricedMatching {
 public:
  PricedMatching(State& state, const float* prices, int k) : state_(state) {
    clear_matching(state);
    state.zero_row.resize(state.stride);
    state.steps.resize(k + 2);
    state.holders.assign(state.columns, {nullptr, 0, -1});
    while (matched_rank_ < state.stride) matched_rank_ *= 2;
    choose_spare_columns(prices, state.columns - k);
    choose_rows(k);
    // Jonker and Volgenant's column reduction: a column that no row wants gets cheaper until one does.
    find_best_bids();
    for (int j = 0; j < state.columns; ++j)
      state.open_price[j] = state.price[j] = std::clamp(state.best_bid[j], 0.0F, state.price[j]);
  }

  /// Adds a pair by the shortest path from a row that is neither matched nor free. Distances count from
  /// `least_offer`, the cheapest that it had at the start, so that they are small but not negative.
  void insert(int start, float least_offer);

  /// Leaves the state as if the pairs had been found without prices.
  void finish() {
    state_.marginal -= spare_price_;
    for (int j = 0; j < state_.columns; ++j) state_.price[j] = std::max(0.0F, state_.price[j] - spare_price_);
    state_.ranked.clear();
    for (int j = 0; j < state_.columns; ++j) {
      const State::Holder& holder = state_.holders[j];
      if (holder.row >= 0) state_.ranked.push_back({holder.cost + state_.price[j], holder.row});
    }
    find_best_bids();
  }

 private:
  using Step = State::Step;

  void choose_spare_columns(const float* prices, int count) {
    auto& ranked = state_.ranked;
    ranked.resize(state_.columns);
    for (int j = 0; j < state_.columns; ++j) ranked[j] = {prices[j], j};
    const int dearest = std::max(0, count - 1);
    select_nth(ranked, dearest);
    const float level = ranked[dearest].value;
    for (int j = 0; j < state_.columns; ++j) state_.price[j] = std::max(0.0F, prices[j] - level);
    state_.open_price = state_.price;
    state_.spare.resize(count);
    for (int rank = 0; rank < count; ++rank) {
      const int column = state_.spare[rank] = ranked[rank].index;
      state_.holders[column].row = kSparePool;
      state_.tie_rank[column] += matched_rank_;
    }
  }

  /// Leaves the k rows with the cheapest offers in `ranked`, and the others in the tree.
  void choose_rows(int k) {
    auto& ranked = state_.ranked;
    ranked.resize(state_.rows);
    for (int i = 0; i < state_.rows; ++i) ranked[i] = {cheapest_offer(state_, i), i};
    const int first_free = std::min(k, state_.rows - 1);
    select_nth(ranked, first_free);
    state_.marginal = ranked[first_free].value;
    std::vector<int>& chosen = state_.column_of_row;
    ranked.resize(k);
    for (const State::Ranked& row : ranked) chosen[row.index] = 0;
    build_tree(state_, [&](int row) { return chosen[row] < 0; });
    std::fill(chosen.begin(), chosen.end(), -1);
  }

  /// The rows in `ranked` pay the value that they have there, and the free ones `marginal`.
  void find_best_bids() {
    const Floats d;
    state_.best_bid.assign(state_.stride, -kInfinity);
    float* bids = state_.best_bid.data();
    const auto offer = [&](const float* costs, float paid) HWY_ATTR {
      for_each_vector(state_.stride, [&](std::ptrdiff_t j) HWY_ATTR {
        hn::Store(hn::Max(hn::Sub(hn::Set(d, paid), hn::Load(d, costs + j)), hn::Load(d, bids + j)), d,
                  bids + j);
      });
    };
    offer(state_.tree[0], state_.marginal);
    for (const State::Ranked& row : state_.ranked) offer(costs_of(state_, row.index), row.value);
  }

  /// Offers each column the path through a step, and returns the nearest open one. Unlike relax(), it keeps
  /// no predecessors, and its distances leave out the last price. The tie rank replaces their lowest bits, so
  /// one minimum finds the column. That may confuse nearly equal paths, which dual_bound() allows for.
  template <bool kFirst>
  HWY_INLINE int scan(const Step step) {
    const Floats d;
    const Ints di;
    const float* HWY_RESTRICT costs = step.costs;
    const float* HWY_RESTRICT price = state_.open_price.data();
    const std::int32_t* HWY_RESTRICT tie_rank = state_.tie_rank.data();
    float* HWY_RESTRICT distance = state_.distance.data();
    const Vector base = hn::Set(d, step.base);
    const auto high_bits = hn::Set(di, -2 * matched_rank_);
    auto nearest = hn::Set(di, std::numeric_limits<std::int32_t>::max());
    for_each_vector(state_.stride, [&](std::ptrdiff_t j) HWY_ATTR {
      Vector offer = hn::Add(hn::Load(d, costs + j), base);
      if (!kFirst) offer = hn::Min(offer, hn::Load(d, distance + j));
      hn::Store(offer, d, distance + j);
      // Floats that are not negative have the order of their bits.
      const auto bits = hn::BitCast(di, hn::Add(offer, hn::Load(d, price + j)));
      nearest = hn::Min(nearest, hn::Or(hn::And(bits, high_bits), hn::Load(di, tie_rank + j)));
    });
    return hn::GetLane(hn::MinOfLanes(di, nearest)) & (matched_rank_ - 1);
  }

  /// Makes each path to a column nearer than `end_distance` as dear as that, and opens all columns.
  void raise_prices(float end_distance) {
    const Floats d;
    const float* distance = state_.distance.data();
    float *price = state_.price.data(), *open_price = state_.open_price.data();
    for_each_vector(state_.stride, [&](std::ptrdiff_t j) HWY_ATTR {
      const Vector needed = hn::Sub(hn::Set(d, end_distance), hn::Load(d, distance + j));
      const Vector raised = hn::Max(hn::Load(d, price + j), needed);
      hn::Store(raised, d, price + j);
      hn::Store(raised, d, open_price + j);
    });
  }

  void match(int row, int column) {
    const float* costs = costs_of(state_, row);
    state_.holders[column] = {costs, costs[column], row};
    state_.column_of_row[row] = column;
  }

  /// Augments along the path to `column`. It may free the row of one step, and exchange one spare column.
  void follow(int column, const Step* freed) {
    state_.tie_rank[column] += matched_rank_;
    for (float distance = state_.distance[column]; column >= 0;) {
      // The predecessor is the first step that offered this distance.
      const Step* step = state_.steps.data();
      while (step->costs[column] + step->base > distance) ++step;
      if (step->row == kSparePool) {
        state_.holders[column].row = kSparePool;
        state_.open_price[column] = state_.price[column] = spare_price_;
        *std::find(state_.spare.begin(), state_.spare.end(), step->column) = column;
      } else if (step->row == kFreeRow) {
        match(take_cheapest_free_row(state_, column), column);
        step = freed;
        set_leaf(state_, step->row, step->costs);
        state_.column_of_row[step->row] = -1;
      } else {
        match(step->row, column);
      }
      column = step->column, distance = step->distance;
    }
  }

  State& state_;
  /// The least power of two that is above every column's index.
  std::int32_t matched_rank_ = 1;
  float spare_price_ = 0;
};

void PricedMatching::insert(int start, float least_offer) {
  const State::Holder* holders = state_.holders.data();
  const float *distance = state_.distance.data(), *price = state_.price.data();
  float* open_price = state_.open_price.data();
  Step* last = state_.steps.data();
  Step step = {costs_of(state_, start), -least_offer, start, -1, 0};
  // The shortest path on which a row becomes free, and whether the search has gone on from there.
  const Step* freed = last;
  const float marginal = state_.marginal;
  float to_free = marginal - least_offer;
  bool through_free = false;
  int unspared = -1;
  int column = scan<true>(*last = step);
  for (;; column = scan<false>(*++last = step)) {
    const State::Holder& holder = holders[column];
    const float reached = distance[column];
    if (HWY_UNLIKELY(!through_free && to_free < reached + price[column])) {
      through_free = true;
      step = {state_.tree[0], freed->base, kFreeRow, -1, 0};
    } else if (HWY_LIKELY(holder.row >= 0)) {
      step = {holder.costs, reached - holder.cost, holder.row, column, reached};
      open_price[column] = kInfinity;
      if (!through_free && step.base + marginal < to_free) to_free = step.base + marginal, freed = last + 1;
    } else if (holder.row == kSparePool) {
      step = {state_.zero_row.data(), reached, kSparePool, column, reached};
      for (const int spare : state_.spare) open_price[spare] = kInfinity;
      unspared = column;
    } else {
      break;
    }
  }
  const float end_distance = distance[column] + price[column];
  if (last != state_.steps.data()) raise_prices(end_distance);
  if (through_free) state_.marginal += std::max(0.0F, end_distance - to_free);
  if (unspared >= 0) spare_price_ = price[unspared];
  follow(column, freed);
}

}  // namespace

void run_from_prices(State& state, const float* prices, int k) {
  PricedMatching matching(state, prices, k);
  for (const State::Ranked& row : state.ranked) matching.insert(row.index, row.value);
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
