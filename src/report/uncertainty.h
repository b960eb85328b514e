#pragma once

#include <array>
#include <vector>

#include "decide/hypothesis.h"
#include "problem/problem.h"
#include "refine/convergence.h"
#include "verify/information_matrix.h"

namespace pcl::concave {

/// How well the contacts fix a pose, in the target's normalised frame.
struct Uncertainty {
  /// `response` is how much of a displacement the contacts' weighted residuals show.
  Uncertainty(const Problem& problem, const Pose& pose, bool constrained, double inlier_distance,
              const Contacts& contacts, double response);

  /// Rotation then translation, row by row, in the caller's coordinates.
  std::array<double, 36> covariance(const Frame& target_frame) const;

  Point centre;
  /// The RMS radius of the overlap.
  double radius = 1;
  /// How many times the variance exceeds that of independent contacts, as it does where a scan is bent.
  double excess = 1;
  /// Six independent motions, each as large as one standard deviation along it.
  std::vector<Twist> deviations;
  /// Those of unit size that the clouds do not resist, unless something else pins the pose.
  std::vector<Twist> free;
};

/// Those of a fit, on the caller's target and in its normalised frame.
Contacts contacts_in_callers_order(const Problem& problem, const FinalFit& fit);

/// That of a pose after its final fit, in the caller's order of the clouds.
Uncertainty uncertainty_of(const Problem& problem, const Hypothesis& fitted, bool constrained,
                           const FinalFit& fit);

}  // namespace pcl::concave
