#pragma once

#include <optional>

#include "model/motion.h"
#include "problem/contact.h"
#include "support/control.h"

namespace pcl::concave {

/// What stayed put in a scene of which another part moved.
struct StablePart {
  /// Fits the largest part to within `tolerance`, which follows from the noise.
  Pose pose;
  double tolerance;
  /// Fits the next largest, if that is about as large.
  std::optional<Pose> rival;
};

/// A fit of a changed scene averages its parts, and leaves residuals that neighbours share. If the `contacts`
/// under `pose` have such, this fits regions of them alone. Nothing unless one fit has far more within the
/// noise than `pose` has.
std::optional<StablePart> find_stable_part(const Contacts& contacts, const Pose& pose, const Motion& motion,
                                           const Control& control);

}  // namespace pcl::concave
