#pragma once

#include <cstddef>

#include "model/cost_terms.h"
#include "model/point_sets.h"
#include "neighbours/distance_grid.h"

namespace pcl::concave {

/// Bounds a distance cost by nearest neighbours, read from a grid, far quicker than by its assignment.
class DistanceField {
 public:
  /// The grid has about `cells` cells.
  DistanceField(const PointSets& sets, std::size_t cells, const Control& control);

  /// At most the optimum of `terms`, under exact arithmetic. Source points may share a partner here.
  /// The terms' quadratic part must be a multiple of the identity, and their linear part zero.
  double bound(const CostTerms& terms) const;

  /// The grid and the source. Public only for the per-target code in distance_field.cpp.
  struct Data {
    DistanceGrid grid;
    PointColumns source;
    LaneVector<float> source_lengths;
    int pairs = 0;
    /// The longest source and target points.
    float source_reach = 0, target_reach = 0;
  };

 private:
  Data data_;
};

}  // namespace pcl::concave
