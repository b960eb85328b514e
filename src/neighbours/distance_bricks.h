#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "neighbours/box_tree.h"

namespace pcl::concave {

/// A grid of distances from a cloud, made brick by brick where it is read, and laid out so that the window of
/// 64 cells which starts at any cell is a few runs of bytes.
///
/// A cell's value is in quanta. No place in that cell or the next along each axis is nearer to the cloud.
class DistanceBricks {
 public:
  static constexpr int kWindowCells = 64;
  /// The cells along each axis at which a brick's windows start, as a power of two.
  static constexpr int kBrickBits = 3;
  static constexpr int kBrickSide = 1 << kBrickBits;
  using Sizes = std::array<int, 3>;

  /// A window's cells along each axis. Along x they are adjacent, and along z farthest apart.
  static constexpr Sizes window(int dimension) { return dimension == 2 ? Sizes{8, 8, 1} : Sizes{4, 4, 4}; }

  /// Distances beyond `reach` are stored as that. `cloud` must outlive this.
  DistanceBricks(const BoxTree& cloud, int dimension, double cell, double quantum, double reach);
  ~DistanceBricks();
  DistanceBricks(const DistanceBricks&) = delete;
  DistanceBricks& operator=(const DistanceBricks&) = delete;

  /// Safe on any thread. It is passed by value, so that its members stay in registers.
  struct Reader {
    const std::uint8_t* brick(int index) const {
      const std::uint8_t* made = bricks[index].load(std::memory_order_acquire);
      return __builtin_expect(static_cast<long>(made != nullptr), 1) != 0 ? made : grid->make_brick(index);
    }

    const DistanceBricks* grid;
    const std::atomic<const std::uint8_t*>* bricks;
  };
  Reader reader() const { return {this, bricks_.data()}; }

  std::size_t bytes() const { return bytes_; }
  /// Frees the bricks, which are made again when they are read. No other thread may be reading.
  void forget();

  const int dimension;
  const double cell, quantum;
  /// Where the first cell starts.
  std::array<double, 3> low{};
  /// The last cell at which a window starts. One that starts outside is farther from the cloud than the
  /// nearest inside.
  Sizes last{};
  /// For a step along each axis: the change in a brick's index, and in where a window starts within a brick.
  Sizes brick_strides{}, byte_strides{};

 private:
  const std::uint8_t* make_brick(int index) const;

  const BoxTree& cloud_;
  /// In cells.
  float reach_;
  /// The cells that a brick's windows span.
  Sizes span_{1, 1, 1};
  /// Shared by the bricks that are out of reach.
  LaneVector<std::uint8_t> far_brick_;
  mutable std::vector<std::atomic<const std::uint8_t*>> bricks_;
  mutable std::atomic<std::size_t> bytes_{0};
};

}  // namespace pcl::concave
