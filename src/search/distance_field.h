#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "assignment/cost_matrix.h"
#include "support/control.h"

namespace pcl::concave {

/// Bounds a distance cost by nearest neighbours, some fifty times quicker than its assignment. A grid holds,
/// for each of its cells, a distance that no point in the cell is nearer to the target than.
class DistanceField {
 public:
  /// The grid has about `cells` cells.
  DistanceField(const PointSets& sets, std::size_t cells, const Control& control);

  /// At most the optimum of `terms`, under exact arithmetic. Source points may share a partner here.
  /// The terms' quadratic part must be a multiple of the identity, and their linear part zero.
  double bound(const CostTerms& terms) const;

  /// The grid and the source. Public only for the per-target code in distance_field.cpp.
  struct Data {
    PointColumns source;
    LaneVector<float> source_lengths;
    int pairs = 0;
    /// The longest source and target points.
    float source_reach = 0, target_reach = 0;
    float low[3] = {};
    float cell = 1;
    int counts[3] = {};
    /// Distances in steps of `quantum`, x running fastest.
    std::vector<std::uint8_t> steps;
    float quantum = 1;
  };

 private:
  Data data_;
};

}  // namespace pcl::concave
