// One step of a regularised point-to-plane fit, for a warp's field and its similarity at once.

#pragma once

#include <optional>

#include "deform/basis.h"
#include "model/motion.h"

namespace pcl::concave {

/// A row for each contact. They are doubles, since only the prior tells the smoothest modes from the pose,
/// and it is lost in the rounding of floats.
struct PlanePulls {
  /// The source's points under the pose alone, and how far the field has moved them from there.
  Eigen::MatrixX3d bases, displacements;
  /// The modes at those points.
  Eigen::MatrixXd modes;
  Eigen::MatrixX3d normals;
  /// How far each must still go along its normal, and the inverse variance of that.
  Eigen::VectorXd heights, precisions;
};

struct PlanePrior {
  /// Of each mode.
  Eigen::VectorXf deviations;
  /// Of the log of the pose's scale.
  double usual_scale, scale_deviation;
  /// The share of a contact's precision that resists sliding from where it is.
  double damping;
};

struct PlaneStep {
  Warp warp;
  /// If they were asked for, as Stiffness::learn() takes them.
  Eigen::VectorXf squares, fixed;
};

std::optional<PlaneStep> plane_step(const Pose& pose, const PlanePulls& pulls, const PlanePrior& prior,
                                    const Motion& motion, bool learns);

}  // namespace pcl::concave
