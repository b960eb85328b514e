#pragma once

#include <cmath>
#include <vector>

namespace pcl::concave {

/// In radii of the points. Fits that are closer than this differ only by rounding, and by how far each was
/// refined.
inline constexpr double kExactDistance = 1e-4;

/// The points nearest to a surface, as many as are best explained by one level of noise.
struct Inliers {
  std::size_t count = 0;
  double noise = 0;
  /// That they were sampled from the surface, against their having been laid on another shape.
  double log_odds = -HUGE_VAL;
};

/// `distances` ascend. The pose has that much `freedom`, and the points that `radius`.
Inliers choose_inliers(const std::vector<double>& distances, std::size_t fewest, int freedom, double radius,
                       double least_noise = 0);

}  // namespace pcl::concave
