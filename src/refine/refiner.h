#pragma once

#include <vector>

#include "refine/convergence.h"
#include "support/random.h"

namespace pcl::concave {

enum class Polish {
  Rough,   ///< Cheap enough for every proposed pose.
  Full,    ///< Into the nearest good fit.
  Held,    ///< The same, but without drifting where the clouds can slide.
  Nudge,   ///< Held, for a pose one small step from a fit.
  Narrow,  ///< For a pose that is very near a fit already.
};

/// Moves poses. It never scores them.
class Refiner {
 public:
  virtual ~Refiner() = default;

  virtual Pose polish(const Pose& pose, Polish kind) const = 0;

  /// The final fit. It is held back `firmly` where the clouds can slide.
  virtual Refined refine(const Pose& pose, bool firmly, const RefinementOptions& options) const = 0;

  /// Poses all around this one, as starts for narrow polishes.
  virtual std::vector<Pose> shakes(const Pose& /*pose*/, Random& /*random*/) const { return {}; }
};

}  // namespace pcl::concave
