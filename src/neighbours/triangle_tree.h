#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "support/geometry.h"

namespace pcl::concave {

using Triangle = std::array<Point, 3>;

/// At right angles to the triangle, and as long as twice its area.
inline Point area_vector(const Triangle& corners) {
  return (corners[1] - corners[0]).cross(corners[2] - corners[0]);
}

/// Exact nearest places on triangles, which must have some area and outlive the tree.
class TriangleTree {
 public:
  struct Foot {
    Point point;
    /// The unit normal of the triangle that it lies on.
    Point normal;
  };

  explicit TriangleTree(const std::vector<Triangle>& triangles);
  ~TriangleTree();

  /// The nearest place closer than `reach`.
  std::optional<Foot> nearest_within(const Point& query, double reach) const;
  /// The distance to that place, which is negative behind the triangles, and NaN if there is none.
  double signed_distance(const Point& query, double reach) const;

 private:
  struct Boxes;

  const std::vector<Triangle>& triangles_;
  std::unique_ptr<Boxes> boxes_;
};

}  // namespace pcl::concave
