#pragma once

// The algorithm of AssignmentSolver for one warp, with the same arithmetic and the same order among ties.

#include "model/cost_terms.h"
#include "warp.cuh"

namespace pcl::concave::gpu {

struct Shape {
  int rows, columns, pairs;
};

/// Lane l owns columns l, l + 32 and so on, and only it writes their prices and distances.
/// `Costs` gives an entry by (row, column).
template <class Costs>
class WarpSolver {
 public:
  /// The 32-bit words of shared memory that the solver needs.
  __host__ __device__ static std::size_t words(const Shape& shape) {
    return 7 * static_cast<std::size_t>(shape.columns) + shape.rows;
  }

  __device__ WarpSolver(const Costs& costs, const Shape& shape, void* memory)
      : costs_(costs),
        shape_(shape),
        lane_(static_cast<int>(threadIdx.x)),
        price_(static_cast<float*>(memory)) {
    distance_ = price_ + shape.columns;
    free_cost_ = distance_ + shape.columns;
    free_row_ = reinterpret_cast<int*>(free_cost_ + shape.columns);
    came_from_ = free_row_ + shape.columns;
    visited_ = came_from_ + shape.columns;
    row_of_column_ = visited_ + shape.columns;
    column_of_row_ = row_of_column_ + shape.columns;
  }

  /// False if the optimum is seen to reach `cutoff`.
  __device__ bool solve(double cutoff) {
    for (int i = lane_; i < shape_.rows; i += kWarpSize) column_of_row_[i] = -1;
    for (int j = lane_; j < shape_.columns; j += kWarpSize) {
      price_[j] = 0;
      row_of_column_[j] = free_row_[j] = -1;
    }
    __syncwarp(kWholeWarp);
    double total = 0;
    int taken_row = -1;
    for (int size = 0; size < shape_.pairs; ++size) {
      replace_free_row(taken_row);
      const int column = find_shortest_path();
      if (total + static_cast<double>(shape_.pairs - size) * marginal_ >= cutoff) return false;
      taken_row = __shfl_sync(kWholeWarp, lane_ == 0 ? augment(column) : 0, 0);
      __syncwarp(kWholeWarp);  // The others may now read the matching that lane 0 changed.
      total += marginal_;
    }
    return true;
  }

  __device__ int column_of_row(int row) const { return column_of_row_[row]; }

  /// See dual_share().
  __device__ double dual_bound() const {
    double owed = 0;
    for (int j = lane_; j < shape_.columns; j += kWarpSize) owed += price_[j];
    for (int i = lane_; i < shape_.rows; i += kWarpSize) {
      float cheapest = HUGE_VALF;
      for (int j = 0; j < shape_.columns; ++j) cheapest = fminf(cheapest, costs_(i, j) + price_[j]);
      owed += dual_share(cheapest, marginal_);
    }
    return static_cast<double>(shape_.pairs) * marginal_ - warp_sum(owed);
  }

 private:
  static constexpr std::uint32_t kMatchedRank = 1U << 30U;
  static constexpr int kFreeRow = -1;

  /// Lists the columns that had `taken_row` as their cheapest free row, and returns how many there are.
  __device__ int list_stale_columns(int taken_row, int* stale) const {
    int count = 0;
    for (int first = 0; first < shape_.columns; first += kWarpSize) {
      const int j = first + lane_;
      const bool is_stale = j < shape_.columns && free_row_[j] == taken_row;
      const unsigned lanes = __ballot_sync(kWholeWarp, is_stale);
      if (is_stale) stale[count + __popc(lanes & ((1U << lane_) - 1))] = j;
      count += __popc(lanes);
    }
    __syncwarp(kWholeWarp);  // The list is visible to all.
    return count;
  }

  /// Finds the cheapest free row again for those columns. The fewer they are, the more lanes scan each.
  __device__ void replace_free_row(int taken_row) {
    int* const stale = visited_;  // The next search sets it afresh.
    const int count = list_stale_columns(taken_row, stale);
    for (int done = 0; done < count;) {
      // Each pass takes the most columns that divide the warp evenly.
      int team = kWarpSize;
      while (team > 1 && 2 * kWarpSize <= (count - done) * team) team /= 2;
      const int column = stale[done + lane_ / team];
      std::uint64_t cheapest = UINT64_MAX;
      for (int i = lane_ % team; i < shape_.rows; i += team) {
        if (column_of_row_[i] >= 0) continue;
        const std::uint64_t key = order_key(costs_(i, column), i);
        cheapest = key < cheapest ? key : cheapest;
      }
      cheapest = warp_least(cheapest, team);
      if (lane_ % team == 0) {
        free_cost_[column] = distance_of(cheapest);
        free_row_[column] = static_cast<int>(cheapest & (kMatchedRank - 1));
      }
      done += kWarpSize / team;
    }
    __syncwarp(kWholeWarp);  // Each column's owner sees its new row, and no lane still reads the list.
  }

  /// Offers the open columns the path through `row`, and returns the key of the warp's nearest.
  __device__ std::uint64_t relax(int row, float base) {
    std::uint64_t nearest = UINT64_MAX;
    for (int j = lane_; j < shape_.columns; j += kWarpSize) {
      if (row == kFreeRow) visited_[j] = 0;
      if (visited_[j] != 0) continue;
      const float offer = (row == kFreeRow ? free_cost_[j] : costs_(row, j)) + price_[j] + base;
      if (row == kFreeRow || offer < distance_[j]) {
        distance_[j] = offer;
        came_from_[j] = row;
      }
      const std::uint64_t key = order_key(distance_[j], j + (row_of_column_[j] < 0 ? 0 : kMatchedRank));
      nearest = key < nearest ? key : nearest;
    }
    return warp_least(nearest);
  }

  /// Returns the nearest free column, and sets the prices and what its pair adds to the total.
  __device__ int find_shortest_path() {
    std::uint64_t key = relax(kFreeRow, 0);
    while ((key & kMatchedRank) != 0) {
      const auto column = static_cast<int>(key & (kMatchedRank - 1));
      const int row = row_of_column_[column];
      if (column % kWarpSize == lane_) visited_[column] = 1;
      key = relax(row, distance_of(key) - (costs_(row, column) + price_[column]));
    }
    marginal_ = distance_of(key);
    __syncwarp(kWholeWarp);  // No lane still reads an old price.
    for (int j = lane_; j < shape_.columns; j += kWarpSize) {
      if (visited_[j] != 0) price_[j] += fmaxf(0.0F, marginal_ - distance_[j]);
    }
    __syncwarp(kWholeWarp);  // The new prices, and the path, are visible to all.
    return static_cast<int>(key & (kMatchedRank - 1));
  }

  /// Flips the path that ends at `column`, on one lane. Returns the row that is no longer free.
  __device__ int augment(int column) {
    int row = -1;
    while (column >= 0) {
      row = came_from_[column] == kFreeRow ? free_row_[column] : came_from_[column];
      row_of_column_[column] = row;
      const int previous = column_of_row_[row];
      column_of_row_[row] = column;
      column = previous;
    }
    return row;
  }

  Costs costs_;
  Shape shape_;
  int lane_;
  float marginal_ = 0;
  float *price_, *distance_ = nullptr, *free_cost_ = nullptr;
  int *free_row_ = nullptr, *came_from_ = nullptr, *visited_ = nullptr;
  int *row_of_column_ = nullptr, *column_of_row_ = nullptr;
};

}  // namespace pcl::concave::gpu
