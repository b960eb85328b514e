#pragma once

#include <optional>

#include "model/motion.h"
#include "problem/contact.h"
#include "support/control.h"

namespace pcl::concave {

/// Whether neighbours share their residuals, as where a fit averages parts that moved against each other.
bool shares_residuals(const Contacts& contacts);

/// What stayed put in a scene of which another part moved.
struct StablePart {
  Pose pose;
  /// The core residual that it would have, if each contact kept its partner.
  double residual;
  /// Fits the next largest part, if that is about as large.
  std::optional<Pose> rival;
};

/// Fits regions of the weighed `contacts` under `pose` alone, grows each by the contacts that agree with it,
/// and gives the one with the least core residual.
StablePart find_stable_part(const Contacts& contacts, const Pose& pose, const Motion& motion,
                            const Control& control);

}  // namespace pcl::concave
