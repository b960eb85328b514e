#pragma once

#include <cstdint>

#include "neighbours/surfel_lanes.h"

namespace pcl::concave {

/// Nearer to a surface than this many voxels, an error in the viewpoint could make space look empty.
inline constexpr float kClearance = 2.5F;

struct ContactSumTerms {
  static constexpr int kMostEyes = 2;

  LanePose pose;
  /// Samples outside this count for nothing.
  Box region;
  /// The surface's voxel, how far from a surfel and how far beside it a sample may be, and the residuals to
  /// expect.
  float voxel, reach, sideways, noise;
  /// Of the InformationMatrix.
  float origin[3];
  int eye_count;
  float eyes[kMostEyes][3];
};

/// What the SIMD code contributes to a ContactStatistics.
struct ContactSums {
  int contacts = 0, outline = 0, diverging = 0;
  /// The diverging samples that lie on each eye's side of the surface.
  int in_front[ContactSumTerms::kMostEyes] = {};
  float squared_heights = 0, facets = 0;
  /// For the InformationMatrix.
  RowProducts products{};
  float arms[3] = {}, squared_arms = 0;
};

/// If there are eyes, `clear` gets a word for each block, with a bit for each sample that is well clear of
/// the surface.
ContactSums sum_contacts(const SurfelColumns& samples, const SurfelTable& surface,
                         const ContactSumTerms& terms, std::vector<std::uint64_t>& clear);

}  // namespace pcl::concave
