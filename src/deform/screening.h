#pragma once

#include "deform/task.h"

namespace pcl::concave {

struct Screening {
  /// The random poses to try, and the distinct ones to keep.
  std::size_t tried, kept;
  /// How far a right pose leaves points apart, before the source is bent.
  double deviation;
};

/// The task's starts, and then the random poses that a few robust steps of ICP lay best on the target. Only
/// some of the `sources` are used, and `densities` say how many targets there are in a unit of volume around
/// each.
std::vector<Pose> screened_starts(const WarpTask& task, const Points& sources, const Points& targets,
                                  const Eigen::VectorXf& densities, const Screening& screening);

/// At each point, as the others foretell it at the widths that do so best. Any curve can be bent onto any
/// other, so lying on a curve must not count as a match.
Eigen::VectorXf densities_of(const Vectors& points, int dimension);

}  // namespace pcl::concave
