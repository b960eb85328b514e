#pragma once

#include <cstdint>

#include "support/lanes.h"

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

/// Describes the pair that `origin` makes with each surfel, and returns how many descriptions it wrote.
/// Each is the pair's shape, which no rigid motion changes, above a byte for its angle about the normal.
/// Pairs out of range, along the normal or in one plane are left out. `pairs` needs room for the padded size.
int describe_pairs(const PairOrigin& origin, const PointColumns& points, const PointColumns& normals,
                   std::int32_t* pairs);

/// The description with the first normal reversed, which is a half turn about the first tangent.
std::int32_t reversed_pair(std::int32_t pair);

}  // namespace pcl::concave
