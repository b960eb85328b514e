#pragma once

#include <cstdint>

#include "neighbours/box_tree.h"

namespace pcl::concave {

/// The points nearest to one of a cloud's own, nearest first. It is among them.
struct Neighbourhood {
  static constexpr int kMostPoints = 12;

  /// Positions in the tree's order.
  std::uint32_t places[kMostPoints];
  int count;
};

/// Finds those of the tree's places from `begin` to `end`, which are at most kMaxLanes of one leaf. Each is a
/// lane of a vector, so this takes about as long as a search for one of them would.
void find_neighbourhoods(const BoxTree& tree, int begin, int end, int count, Neighbourhood* found);

}  // namespace pcl::concave
