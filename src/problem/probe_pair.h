#pragma once

#include <memory>
#include <optional>

#include "problem/problem.h"
#include "surface/dense_surface.h"

namespace pcl::concave {

/// A source without normals, and a target that is a dense surface, or a dense curve if both are flat.
class ProbePair {
 public:
  /// One point in so many may be off the surface.
  static constexpr std::size_t kPointsPerStray = 5;

  explicit ProbePair(const Problem& pair);

  /// From the target's triangles if it has any, and otherwise from its discs.
  DenseSurface::Offset offset_of(const Point& query) const;
  DenseSurface::Offset coarse_offset_of(const Point& query) const;

  const Problem& problem;
  /// The source points that are moved to try a pose.
  Points probes;
  Spread spread;
  /// The coarse one is null unless the fine one is thin.
  std::shared_ptr<const DenseSurface> coarse, fine;

 private:
  std::shared_ptr<const TriangleTree> faces_;
};

}  // namespace pcl::concave
