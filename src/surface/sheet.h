#pragma once

#include "surface/surface.h"

namespace pcl::concave {

/// The two faces of a sheet or plate.
struct Sheet {
  /// The distance between them, or zero if there is only one.
  double gap = 0;
  /// The deviation of the points from their own face.
  double noise = 0;
  /// Whether they are so close that a patch, or a fit's reach, takes in both.
  bool mixed = false;
};

/// Finds a second face if most of the cloud has one within `depth` of the first, even if it is nearer than
/// the points are to each other. It looks at a few places only, and so costs next to nothing.
Sheet find_sheet_faces(const Points& points, const Surface& surface, double depth);

}  // namespace pcl::concave
