#pragma once

#include <optional>

#include "neighbours/distance_field.h"
#include "neighbours/kd_tree.h"

namespace pcl::concave {

/// Bounds a distance cost by nearest neighbours: from a grid, or from a tree if the target is too dense for
/// one.
class NearestBound {
 public:
  /// A grid has about `cells` cells.
  NearestBound(const PointSets& sets, std::size_t cells, const Control& control);

  /// As DistanceField::bound().
  double operator()(const CostTerms& terms) const;

 private:
  const PointSets& sets_;
  std::optional<DistanceField> field_;
  std::optional<KdTree> tree_;
};

}  // namespace pcl::concave
