#pragma once

#include <cstddef>
#include <vector>

#include "support/geometry.h"

namespace pcl::concave {

/// Points grouped by the cube that they fall in. Cubes are numbered in order of first use.
struct Voxels {
  Voxels(const Points& points, double size);

  /// For each cube, the point nearest its centroid.
  std::vector<int> representatives(const Points& points) const;

  Points centroids;
  std::vector<int> voxel_of_point;
};

/// The cube size at which the points fill about `count` cubes. `count` should be well under their number.
double voxel_size_for(const Points& points, double count);

/// At most `count` indices below `size`, evenly spaced.
std::vector<int> spaced_indices(std::size_t size, std::size_t count);

}  // namespace pcl::concave
