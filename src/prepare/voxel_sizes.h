#pragma once

#include "prepare/cloud_pair.h"

namespace pcl::concave {

/// The resolutions at which two surfaces are compared, in the target's units.
struct VoxelSizes {
  explicit VoxelSizes(const CloudPair& clouds);

  /// For voting, and for scoring.
  double coarse, fine;
  /// The scale at which the two clouds cover the same area, within the allowed range.
  double likely_scale;
};

}  // namespace pcl::concave
