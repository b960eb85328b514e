#pragma once

#include "problem/problem.h"
#include "refine/refiner.h"

namespace pcl::concave {

/// For clouds whose shape cannot fix a pose. A pose moves only as far as it must, so a guess that fits is
/// kept.
class FeaturelessRefiner final : public Refiner {
 public:
  /// Collinear or identical points, or points that fill part of the plane z = 0.
  enum class Shape { Line, Plane };

  FeaturelessRefiner(const Problem& problem, Shape shape)
      : points_(problem.source.points),
        source_(problem.source.spread),
        target_(problem.target.spread),
        motion_(problem.motion),
        shape_(shape) {}

  Pose refine(const Pose& pose, Refinement kind) const override;
  FinalFit final_fit(const Pose& pose, bool damped, const RefinementOptions& options) const override;

 private:
  /// The pose's matrix, turned as little as possible to lay one principal axis of the source on the target's.
  Eigen::Matrix3d with_axis_joined(const Pose& pose, int axis) const;

  const Points& points_;
  Spread source_, target_;
  Motion motion_;
  Shape shape_;
};

}  // namespace pcl::concave
