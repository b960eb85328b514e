#include "neighbours/box_tree.h"

namespace pcl::concave {
namespace {

constexpr int kMostInLeaf = 4;

float squared_gap(const Box& first, const Box& second) {
  float sum = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const float gap =
        std::max({0.0F, first.low[axis] - second.high[axis], second.low[axis] - first.high[axis]});
    sum += gap * gap;
  }
  return sum;
}

}  // namespace

BoxTree::BoxTree(const PointColumns& points) : places_(points.size) {
  for (int at = 0; at < points.size; ++at) places_[at] = {points.x[at], points.y[at], points.z[at]};
  nodes_.reserve(places_.size());
  build(0, points.size);
}

// Each level halves a side, so a float's range limits the depth.
void BoxTree::build(int begin, int end) {  // NOLINT(misc-no-recursion)
  Box box;
  for (int at = begin; at < end; ++at) {
    for (int axis = 0; axis < 3; ++axis) {
      box.low[axis] = std::min(box.low[axis], places_[at][axis]);
      box.high[axis] = std::max(box.high[axis], places_[at][axis]);
    }
  }
  const std::size_t own = nodes_.size();
  nodes_.push_back({box, begin, end});
  if (end - begin > kMostInLeaf) {
    int axis = 0;
    while (box.high[axis] - box.low[axis] < box.longest_side()) ++axis;
    const float cut = (box.low[axis] + box.high[axis]) / 2;
    int middle = begin;
    for (int at = begin; at < end; ++at) {  // A partition without a branch to mispredict.
      const bool below = places_[at][axis] < cut;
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
    if (squared_gap(node.box, region) <= reach * reach) {
      if (node.box.longest_side() <= grain) {
        boxes.push_back(node.box);
      } else if (node.next == at + 1) {
        for (int point = node.begin; point < node.end; ++point)
          boxes.push_back({places_[point], places_[point]});
      } else {
        ++at;
        continue;
      }
    }
    at = node.next;
  }
}

}  // namespace pcl::concave
