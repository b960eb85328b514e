#include "model/point_sets.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pcl::concave {

PointSets::PointSets(std::vector<double> source_xyz, std::vector<double> target_xyz, int pair_count)
    : source(std::move(source_xyz)), target(std::move(target_xyz)), pairs(pair_count) {
  target_columns.reset(columns());
  for (int j = 0; j < columns(); ++j) {
    const double* y = target_point(j);
    target_columns.set(j, y);
    target_reach = std::max(target_reach, std::hypot(y[0], y[1], y[2]));
  }
}

Moments PointSets::moments(const std::vector<int>& column_of_row) const {
  Moments sums;
  for (int i = 0; i < rows(); ++i) {
    if (column_of_row[i] >= 0) sums.add_pair(source_point(i), target_point(column_of_row[i]));
  }
  return sums;
}

}  // namespace pcl::concave
