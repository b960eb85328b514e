#pragma once

#include "model/motion.h"
#include "support/control.h"

namespace pcl::concave {

/// The resolutions at which two surfaces are compared, in the target's units.
struct VoxelSizes {
  VoxelSizes(const Points& source, const Points& target, const Motion& motion, int shape_dimension,
             const Control& control);

  /// For voting, and for scoring.
  double coarse, fine;
  /// The scale at which the two clouds cover the same area, within the allowed range.
  double likely_scale;
};

}  // namespace pcl::concave
