#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "model/cost_terms.h"
#include "model/point_sets.h"
#include "neighbours/distance_grid.h"

namespace pcl::concave {

/// The nearest-neighbour bound for a whole box of translations, cut into hundreds of small boxes that are
/// bounded together. Shifting a point by one small box shifts its distance by one cell of a grid, so each
/// point reads a few runs of adjacent bytes, where one box at a time would read hundreds of scattered ones.
class TranslationSweep {
 public:
  /// The small boxes along each axis of one sweep.
  static constexpr int window(int dimension) { return dimension == 2 ? 16 : 8; }

  /// The side of the smallest boxes, which memory limits. Each coarser level doubles it.
  static double finest_box(const PointSets& sets, int dimension);

  /// Works best for pruning at `cutoff`. The boxes that it will sweep are at most `widest` across.
  TranslationSweep(const PointSets& sets, int dimension, double widest, double cutoff,
                   const Control& control);

  /// At most the optimum of `terms` with their translation moved anywhere within `half_widths`.
  /// Only the terms' map and radial slack are read.
  double bound(const CostTerms& terms, const std::array<double, 3>& half_widths) const;

  /// No pair is counted as costing more than this.
  double threshold() const { return threshold_; }

  /// Public only for the per-target code in translation_sweep.cpp.
  struct Level {
    DistanceGrid grid;
    /// The grid again, laid out so that the window which starts at any cell is one run of bytes.
    LaneVector<std::uint8_t> runs;
  };

 private:
  Level make_level(float cell, const Control& control) const;

  const PointSets& sets_;
  int dimension_;
  std::vector<float> source_lengths_;
  PointColumns source_;
  float source_reach_ = 0;
  float quantum_;
  double threshold_;
  /// For a pair that is so many quanta apart: how many fifteenths of the threshold it saves, rounded up.
  std::array<std::uint8_t, 16> savings_{};
  std::vector<Level> levels_;
};

}  // namespace pcl::concave
