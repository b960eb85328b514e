#pragma once

#include "problem/problem.h"

namespace pcl::concave {

/// The resolutions at which two surfaces are compared, in the target's units.
struct VoxelSizes {
  explicit VoxelSizes(const Problem& problem);

  /// For voting, and for scoring.
  double coarse, fine;
  /// The scale at which the two clouds cover the same area, within the allowed range.
  double likely_scale;
  /// Whether a cloud has no more than a few points for each fine voxel.
  bool sparse;
};

}  // namespace pcl::concave
