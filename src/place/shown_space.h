#pragma once

#include "support/geometry.h"

namespace pcl::concave {

/// The space between the centre of a scan and its points, with a margin, in coarse cells.
class ShownSpace {
 public:
  /// The points are about that centre, and nearly all are within `reach` of it.
  ShownSpace(const Points& outline, double reach);

  bool holds(const Point& point) const {
    const Point cells = point * per_unit_;
    return cells.cwiseAbs().maxCoeff() < kCells / 2.0 && shown_[cell_at(cells)] != 0;
  }

  /// It holds nothing that is farther from the centre.
  double farthest = 0;

 private:
  static constexpr int kCellsPerReach = 10, kCells = 49;

  static int cell_at(const Point& cells) {
    const Eigen::Array3i whole = (cells.array() + kCells / 2.0).cast<int>();
    return (whole.z() * kCells + whole.y()) * kCells + whole.x();
  }

  double per_unit_;
  std::vector<char> shown_;
};

}  // namespace pcl::concave
