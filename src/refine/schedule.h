#pragma once

#include <cmath>
#include <optional>

#include "refine/plane_fit.h"

namespace pcl::concave {

enum class Refinement {
  Coarse,  ///< Cheap enough for every proposed pose.
  Full,    ///< Into the nearest good fit.
  Damped,  ///< The same, but without drifting where the problem can slide.
  Nudge,   ///< Damped, for a pose one small step from a fit.
  Narrow,  ///< For a pose that is very near a fit already.
};

/// Moves surfels onto a surface, for a pair of scans or of groups. `fit_under(pose, voxels)` gives the fit of
/// the contacts within that tolerance, which shrinks from step to step.
template <class FitUnder>
Pose refine_by_schedule(Pose pose, Refinement refinement, const FitUnder& fit_under) {
  struct Schedule {
    int steps;
    double widest, tightest;
  };
  // A vote is off by up to a coarse voxel, a rough refinement by a fine one, and a perturbed pose by less.
  constexpr Schedule kSchedules[] = {
      {4, 3.5, 1.5}, {8, 1.8, 0.6}, {12, 1.8, 0.6}, {3, 0.8, 0.6}, {10, 0.5, 0.3}};
  const auto [steps, widest, tightest] = kSchedules[static_cast<int>(refinement)];
  for (int step = 0; step < steps; ++step) {
    const std::optional<Pose> next =
        fit_under(pose, widest * std::pow(tightest / widest, step / (steps - 1.0)))
            .step(pose, refinement == Refinement::Damped || refinement == Refinement::Nudge);
    if (!next) break;
    pose = *next;
  }
  return pose;
}

}  // namespace pcl::concave
