#pragma once

#include <array>
#include <cstdint>

#include "model/point_sets.h"
#include "neighbours/distance_bricks.h"

namespace pcl::concave {

/// 64 adjacent boxes of translations, each one cell of a grid wide, in the order of DistanceBricks::window().
struct Window {
  /// The first box.
  std::array<std::int32_t, 3> start;
  /// A bit for each box that has not been ruled out.
  std::uint64_t live;
};

/// What a point is charged for being at least so many quanta from the cloud. It never falls, and is at
/// most 15.
using Charges = std::array<std::uint8_t, 16>;

/// Charges turned points for their distances from a cloud, under a whole window of translations at once.
/// Shifting a point by one box shifts it by one cell of the grid, so each point reads a few runs of adjacent
/// bytes.
class TranslationSweep {
 public:
  /// More points could overflow a total.
  static constexpr int kMostPoints = 2048;
  using Totals = std::array<std::uint16_t, DistanceBricks::kWindowCells>;

  /// The source's points with their lengths, longest first. Those are the likeliest to be charged, and a
  /// sweep ends once all its boxes are over the limit.
  struct Source {
    explicit Source(const PointSets& sets);

    PointColumns points;
    LaneVector<float> lengths;
  };

  /// `map` moves the points by the lowest corner of box zero. Each may also move by `slack`, and by `stretch`
  /// times its length. The grid must outlive the sweeps.
  void place(const Source& source, const DistanceBricks& grid, const double (&map)[3][4], double slack,
             double stretch);

  /// The live boxes whose points are charged at most `limit` in all. `totals` holds for those alone.
  std::uint64_t sweep(const Window& window, const Charges& charges, int limit, Totals& totals) const;

  /// Public only for the per-target code in translation_sweep.cpp.
  struct Placed {
    const DistanceBricks* grid = nullptr;
    int count = 0;
    LaneVector<std::int32_t> cells[3];
    /// In quanta, and in all four bytes, which spreads it over a vector in one load.
    LaneVector<std::int32_t> slacks;
  };

 private:
  Placed placed_;
};

}  // namespace pcl::concave
