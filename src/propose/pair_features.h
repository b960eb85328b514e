#pragma once

#include <cstdint>

#include "neighbours/surfel_lanes.h"

namespace pcl::concave {

// Odd counts put level and square pairs, which buildings are full of, in the middle of a bin.
inline constexpr int kElevationBins = 11;
inline constexpr int kTiltBins = 5;
/// The second normal is filed by the face of a cube that it points at, which ignores its sign.
inline constexpr int kShapesPerStep = kElevationBins * 3 * kTiltBins * kTiltBins;

/// Where the first surfel of some pairs stands. The rows of `frame` are its normal and two tangents.
struct PairOrigin {
  float point[3];
  float frame[3][3];
  /// Lengths are filed in steps, from one step up to `longest`.
  float step, longest;
};

/// Describes the pair that `origin` makes with each surfel.
/// Each is the pair's shape, which no rigid motion changes, above a byte for its angle about the normal.
/// Pairs out of range, along the normal or in one plane are left out.
void describe_pairs(const PairOrigin& origin, const SurfelColumns& surfels, std::vector<std::int32_t>& pairs);

/// Reverses their first normal, which is a half turn about the first tangent.
void reverse_pairs(std::vector<std::int32_t>& pairs);

}  // namespace pcl::concave
