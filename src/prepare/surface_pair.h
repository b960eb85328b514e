#pragma once

#include "prepare/cloud_pair.h"
#include "prepare/surface.h"
#include "prepare/voxel_sizes.h"

namespace pcl::concave {

/// How much of each cloud must look like a sampled surface (or curve, in 2D).
enum class Thin { None, Most, NearlyAll };

/// Two clouds as surfaces of one resolution.
struct SurfacePair {
  explicit SurfacePair(const CloudPair& pair);

  bool is_thin(Thin required) const;

  CloudPair clouds;
  VoxelSizes sizes;
  Surface source, target;
  /// For rough poses, and for good ones.
  Probes few_probes, many_probes;
};

}  // namespace pcl::concave
