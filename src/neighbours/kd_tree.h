#pragma once

#include <cstdint>
#include <memory>

#include "support/control.h"
#include "support/geometry.h"

namespace pcl::concave {

/// Exact nearest neighbours among a copy of the points.
class KdTree {
 public:
  explicit KdTree(const Points& points);
  /// Builds a tree to each side of a plane, which two threads do in half the time.
  KdTree(const Points& points, const Control& control);
  ~KdTree();

  /// Writes up to `count` neighbours within reach, nearest first, and returns how many there are. `count` is
  /// at least 1.
  int nearest(const Point& query, int count, std::uint32_t* indices, double* squared_distances,
              double squared_reach = HUGE_VAL) const;

  /// The nearest point closer than `reach`, or -1.
  int nearest_within(const Point& query, double reach) const;

 private:
  class Side;

  int side_of(const Point& point) const { return point(axis_) < cut_ ? 0 : 1; }
  void build(const Points& points, int side);
  template <class Results>
  void search(const Point& query, Results& results) const;

  int axis_ = 0;
  double cut_ = HUGE_VAL;
  /// Null if it has no points.
  std::unique_ptr<Side> sides_[2];
};

}  // namespace pcl::concave
