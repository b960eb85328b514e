#pragma once

#include <vector>

#include "refine/convergence.h"
#include "support/random.h"

namespace pcl::concave {

enum class Refinement {
  Coarse,  ///< Cheap enough for every proposed pose.
  Full,    ///< Into the nearest good fit.
  Damped,  ///< The same, but without drifting where the problem can slide.
  Nudge,   ///< Damped, for a pose one small step from a fit.
  Narrow,  ///< For a pose that is very near a fit already.
};

/// Moves poses. It never scores them.
class Refiner {
 public:
  virtual ~Refiner() = default;

  virtual Pose refine(const Pose& pose, Refinement kind) const = 0;

  /// The final fit. It is `damped` where the clouds can slide.
  virtual FinalFit final_fit(const Pose& pose, bool damped, const RefinementOptions& options) const = 0;

  /// Poses all around this one, as starts for narrow refinements.
  virtual std::vector<Pose> perturbations(const Pose& /*pose*/, Random& /*random*/) const { return {}; }
};

}  // namespace pcl::concave
