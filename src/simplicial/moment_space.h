#pragma once

#include <Eigen/Core>

#include "assignment/cost_matrix.h"
#include "assignment/orthants.h"
#include "model/motion.h"

namespace pcl::concave {

/// The combinations of moments that a motion's concave part depends on, one to a row, in the paper's
/// order: 7 for 2D similarity, 10 for yaw, 11 for 2D affine, 12 for 3D axis scaling and 16 for 3D similarity.
Eigen::MatrixXd moment_features(const Motion& motion, bool regularised);

/// Makes those features orthonormal over all pairs, as the paper's QR factorisation does, and drops each
/// that the ones before it determine on every feasible matching.
MomentSpace make_moment_space(const PointSets& sets, const Eigen::MatrixXd& features);

/// The coordinates u of a matching.
Eigen::VectorXd coordinates_of(const MomentSpace& space, const Moments& moments);

/// Moments that have the concave part of the point u.
Moments moments_at(const MomentSpace& space, const Eigen::VectorXd& coordinates);

}  // namespace pcl::concave
