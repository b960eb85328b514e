#pragma once

#include <cstdint>

#include "neighbours/surfel_lanes.h"

namespace pcl::concave {

/// Nearer to a surface than this many voxels, an error in the viewpoint could make space look empty.
inline constexpr float kClearance = 2.5F;

struct ContactSumTerms {
  LanePose pose;
  /// Samples outside this count for nothing.
  Box region;
  /// The surface's voxel, how far from a surfel and how far beside it a sample may be, and the residuals to
  /// expect.
  float voxel, reach, sideways, noise;
  /// Of the InformationMatrix.
  float origin[3];
};

/// What the SIMD code contributes to a ContactStatistics.
struct ContactSums {
  int contacts = 0, outline = 0, diverging = 0;
  float squared_heights = 0, facets = 0;
  /// For the InformationMatrix.
  RowProducts products{};
  float arms[3] = {}, squared_arms = 0;
};

/// A bit for each sample of a block.
struct Landed {
  std::uint64_t touching = 0, diverging = 0;
  /// Well clear of the surface, and yet in the region.
  std::uint64_t clear = 0;
};

/// Fills `landed` for each block, unless it is null.
ContactSums sum_contacts(const SurfelColumns& samples, const SurfelTable& surface,
                         const ContactSumTerms& terms, std::vector<Landed>* landed);

}  // namespace pcl::concave
