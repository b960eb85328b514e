#pragma once

#include <vector>

#include "model/moments.h"
#include "support/lanes.h"

namespace pcl::concave {

/// What all problems of a batch share: the two point sets and the number of pairs.
struct PointSets {
  /// Each vector holds x, y and z for one point after another.
  PointSets(std::vector<double> source_xyz, std::vector<double> target_xyz, int pair_count);

  int rows() const { return static_cast<int>(source.size() / 3); }
  int columns() const { return static_cast<int>(target.size() / 3); }
  /// More points than any sample of a cloud has.
  bool has_dense_target() const { return columns() > 2000; }
  const double* source_point(int row) const { return &source[3 * static_cast<std::size_t>(row)]; }
  const double* target_point(int column) const { return &target[3 * static_cast<std::size_t>(column)]; }
  Moments moments(const std::vector<int>& column_of_row) const;

  std::vector<double> source, target;
  int pairs;
  PointColumns target_columns;
  double target_reach = 0;
};

}  // namespace pcl::concave
