#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "support/lanes.h"

namespace pcl::concave {

struct Box {
  float squared_gap(const Box& other) const {
    float sum = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const float gap = std::max(0.0F, std::max(low[axis] - other.high[axis], other.low[axis] - high[axis]));
      sum += gap * gap;
    }
    return sum;
  }
  float longest_side() const { return std::max({high[0] - low[0], high[1] - low[1], high[2] - low[2]}); }

  std::array<float, 3> low{HUGE_VALF, HUGE_VALF, HUGE_VALF}, high{-HUGE_VALF, -HUGE_VALF, -HUGE_VALF};
};

/// Nested boxes around some points, which stand in for them at any resolution without leaving one out.
class BoxTree {
 public:
  /// There must be at least one point.
  explicit BoxTree(const PointColumns& points, int most_in_leaf = 4);

  const Box& bounds() const { return nodes_.front().box; }

  /// Replaces `boxes` by some with sides of at most `grain`, which hold every point within `reach` of
  /// `region`.
  void cover(const Box& region, float reach, float grain, std::vector<Box>& boxes) const;

  /// The points in the tree's own order, which keeps near ones together.
  struct Place {
    std::array<float, 3> at;
    /// Among the points that the tree was given.
    int index;
  };
  const std::vector<Place>& places() const { return places_; }

  /// In depth-first order, so that the first child of a node follows it.
  struct Node {
    Box box;
    int begin, end;
    /// The first node that is not below this one.
    int next = 0;
  };

  const std::vector<Node>& nodes() const { return nodes_; }

 private:
  void build(int begin, int end);

  int most_in_leaf_;
  std::vector<Place> places_;
  std::vector<Node> nodes_;
};

}  // namespace pcl::concave
