#pragma once

#include "problem/problem.h"
#include "support/control.h"

namespace pcl::concave {

/// The clouds as the seeds see them. Those move the source, so the clouds change roles if it is much the
/// larger.
struct CloudPair {
  CloudPair(const Problem& problem, const Control& run_control)
      : CloudPair(problem, run_control,
                  problem.source.spread.radius() * problem.motion.min_scale > kSwapRatio) {}
  CloudPair(const Problem& problem, const Control& run_control, bool swap)
      : swapped(swap),
        source_cloud(swapped ? problem.target : problem.source),
        target_cloud(swapped ? problem.source : problem.target),
        source(source_cloud.points),
        target(target_cloud.points),
        motion(swapped ? problem.motion.inverse() : problem.motion),
        shape_dimension(problem.shape_dimension),
        control(run_control) {}

  /// Takes one of the problem's poses to this side, or back from it.
  Pose across(const Pose& pose) const { return swapped ? inverted(pose) : pose; }

  static constexpr double kSwapRatio = 1.3;

  bool swapped;
  const Scan& source_cloud;
  const Scan& target_cloud;
  const Points& source;
  const Points& target;
  Motion motion;
  int shape_dimension;
  const Control& control;
};

}  // namespace pcl::concave
