#pragma once

#include <vector>

#include "neighbours/kd_tree.h"
#include "support/control.h"

namespace pcl::concave {

/// A cloud whose individual points matter, with the room that each has around it.
struct PointSet {
  struct Neighbour {
    float distance;
    int index;
  };

  PointSet(const Points& cloud, int dimension, const Control& control);

  /// The `count` other points nearest to one of the set's, nearest first.
  std::vector<Neighbour> neighbours(int index, int count) const;

  const Points& points;
  KdTree tree;
  /// The side of a square or cube that holds one point, at the density around each point.
  std::vector<double> spacing;
  /// The log of the area or volume in which chance would put another cloud's point near each. It is far less
  /// than that square along a curve, since any two walls can be laid on each other.
  std::vector<double> log_room;
  double median_spacing;
};

}  // namespace pcl::concave
