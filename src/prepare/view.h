#pragma once

#include <vector>

#include "prepare/surface.h"

namespace pcl::concave {

/// The space that a scanner looked through to see a surface, and so found empty.
class View {
 public:
  View(const Surface& surface, const Eigen::Vector3f& eye, int dimension);

  const Eigen::Vector3f& eye() const { return eye_; }

  /// Whether rays passed through the point's cell, and through all those next to it.
  bool saw_through(const Eigen::Vector3f& point) const;

 private:
  /// -1 for a point outside the grid or in its outermost layer.
  int cell_of(const Eigen::Vector3f& point) const;

  Eigen::Vector3f eye_, low_;
  Eigen::Vector3i sides_;
  float per_unit_;
  int dimension_;
  std::vector<bool> crossed_;
};

}  // namespace pcl::concave
