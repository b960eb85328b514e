#pragma once

#include <array>

#include "support/geometry.h"

namespace pcl::concave {

/// As thinned_indices(), but all of them if there are not many more.
std::vector<int> evenly_spread(const Points& points, double count);

/// Some thousands of a cloud's points with their normals, without those that lie on no surface.
struct SampledSurface {
  SampledSurface(const Points& cloud, int dimension);

  Points points, normals;
  /// Of each, among the cloud's.
  std::vector<int> origins;
  /// Indices of evenly spread ones, for a coarse and a fine fit.
  std::array<std::vector<int>, 2> samples;
  /// Medians: of the distance to the nearest other point, and of that from the plane there.
  double gap = 0, noise = 0;
  /// Of a curve, its length.
  double area = 0;
  /// False if the points fill a volume.
  bool is_thin = false;
};

}  // namespace pcl::concave
