#pragma once

#include <cstdint>
#include <memory>

#include "support/geometry.h"

namespace pcl::concave {

/// Exact nearest neighbours. The points must outlive the tree, and there must be at least one.
class KdTree {
 public:
  explicit KdTree(const Points& points);
  ~KdTree();

  /// Writes up to `count` neighbours, nearest first, and returns how many there are.
  int nearest(const Point& query, int count, std::uint32_t* indices, double* squared_distances) const;

  /// The nearest point closer than `reach`, or -1.
  int nearest_within(const Point& query, double reach) const;

 private:
  struct Index;
  std::unique_ptr<Index> index_;
};

}  // namespace pcl::concave
