#pragma once

#include "problem/surface_pair.h"

namespace pcl::concave {

/// Tests a pose of two curves on their own points.
///
/// Few points make wide voxels, and any two smooth curves have a long stretch that agrees to within one. But
/// along it they weave about each other, by much more than their noise.
class CurvePoints {
 public:
  explicit CurvePoints(const SurfacePair& surfaces);

  /// The log of the odds that the points of either cloud that lie nearest to the other are not there by
  /// chance. Once it is known to be above `enough`, it may be understated.
  double log_odds(const Pose& pose, double enough) const;

 private:
  const Problem& problem_;
  std::shared_ptr<const DenseSurface> source_, target_;
};

}  // namespace pcl::concave
