#pragma once

#include <array>

#include "support/geometry.h"

namespace pcl::concave {

template <class Item>
std::vector<Item> items_at(const std::vector<Item>& items, const std::vector<int>& indices) {
  std::vector<Item> chosen;
  chosen.reserve(indices.size());
  for (const int index : indices) chosen.push_back(items[index]);
  return chosen;
}

/// The indices of about so many points, one for each voxel.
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
