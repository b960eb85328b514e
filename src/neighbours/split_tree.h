#pragma once

#include <optional>

#include "neighbours/kd_tree.h"
#include "support/control.h"

namespace pcl::concave {

/// Nearest neighbours from two trees, one to each side of a plane, which two threads build in half the time.
class SplitTree {
 public:
  SplitTree(const Points& points, const Control& control);

  /// The nearest point closer than `reach`, or null.
  const Point* nearest_within(const Point& query, double reach) const;

 private:
  int axis_ = 0;
  double cut_ = 0;
  Points halves_[2];
  std::optional<KdTree> trees_[2];
};

}  // namespace pcl::concave
