#include "neighbours/box_tree.h"

namespace pcl::concave {

BoxTree::BoxTree(const PointColumns& points, int most_in_leaf)
    : most_in_leaf_(most_in_leaf), places_(points.size) {
  for (int at = 0; at < points.size; ++at) places_[at] = {{points.x[at], points.y[at], points.z[at]}, at};
  nodes_.reserve(4 * places_.size() / most_in_leaf);
  build(0, points.size);
}

// Each level halves a side, so a float's range limits the depth.
void BoxTree::build(int begin, int end) {  // NOLINT(misc-no-recursion)
  Box box;
  for (int at = begin; at < end; ++at) {
    for (int axis = 0; axis < 3; ++axis) {
      box.low[axis] = std::min(box.low[axis], places_[at].at[axis]);
      box.high[axis] = std::max(box.high[axis], places_[at].at[axis]);
    }
  }
  const std::size_t own = nodes_.size();
  nodes_.push_back({box, begin, end});
  if (end - begin > most_in_leaf_) {
    int axis = 0;
    while (box.high[axis] - box.low[axis] < box.longest_side()) ++axis;
    const float cut = (box.low[axis] + box.high[axis]) / 2;
    int middle = begin;
    for (int at = begin; at < end; ++at) {  // A partition without a branch to mispredict.
      const bool below = places_[at].at[axis] < cut;
      std::swap(places_[at], places_[middle]);
      middle += below ? 1 : 0;
    }
    if (middle > begin && middle < end) {
      build(begin, middle);
      build(middle, end);
    }
  }
  nodes_[own].next = static_cast<int>(nodes_.size());
}

void BoxTree::cover(const Box& region, float reach, float grain, std::vector<Box>& boxes) const {
  boxes.clear();
  for (int at = 0; at < static_cast<int>(nodes_.size());) {
    const Node& node = nodes_[at];
    if (node.box.squared_gap(region) <= reach * reach) {
      if (node.box.longest_side() <= grain) {
        boxes.push_back(node.box);
      } else if (node.next == at + 1) {
        for (int point = node.begin; point < node.end; ++point)
          boxes.push_back({places_[point].at, places_[point].at});
      } else {
        ++at;
        continue;
      }
    }
    at = node.next;
  }
}

}  // namespace pcl::concave
