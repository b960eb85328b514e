#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "support/lanes.h"

namespace pcl::concave {

struct Box {
  float longest_side() const { return std::max({high[0] - low[0], high[1] - low[1], high[2] - low[2]}); }

  std::array<float, 3> low{HUGE_VALF, HUGE_VALF, HUGE_VALF}, high{-HUGE_VALF, -HUGE_VALF, -HUGE_VALF};
};

/// Nested boxes around some points, which stand in for them at any resolution without leaving one out.
class BoxTree {
 public:
  /// There must be at least one point.
  explicit BoxTree(const PointColumns& points);

  const Box& bounds() const { return nodes_.front().box; }

  /// Replaces `boxes` by some with sides of at most `grain`, which hold every point within `reach` of
  /// `region`.
  void cover(const Box& region, float reach, float grain, std::vector<Box>& boxes) const;

 private:
  using Place = std::array<float, 3>;
  /// In depth-first order, so that the first child of a node follows it.
  struct Node {
    Box box;
    int begin, end;
    /// The first node that is not below this one.
    int next = 0;
  };

  void build(int begin, int end);

  std::vector<Place> places_;
  std::vector<Node> nodes_;
};

}  // namespace pcl::concave
