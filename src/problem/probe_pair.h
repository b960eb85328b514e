#pragma once

#include <memory>
#include <optional>

#include "problem/cloud_pair.h"
#include "surface/dense_surface.h"

namespace pcl::concave {

/// With fewer points than this, normals mean little.
constexpr std::size_t fewest_with_normals(int dimension) {
  return dimension == 2 ? 60 : 200;
}

/// Whether one cloud has no normals to vote with while the other is dense: it has few points, or is a line
/// that was traced on a surface. If so, whether that is the target.
std::optional<bool> sparse_side(const Problem& problem);

/// A source without normals, and a target that is a dense surface, or a dense curve if both are flat.
class ProbePair {
 public:
  /// One point in so many may be off the surface.
  static constexpr std::size_t kPointsPerStray = 5;

  explicit ProbePair(const CloudPair& pair);

  /// From the target's triangles if it has any, and otherwise from its discs.
  DenseSurface::Offset offset_of(const Point& query) const;
  DenseSurface::Offset coarse_offset_of(const Point& query) const;

  CloudPair clouds;
  /// The source points that are moved to try a pose.
  Points probes;
  Spread spread;
  /// The coarse one is null unless the fine one is thin.
  std::shared_ptr<const DenseSurface> coarse, fine;

 private:
  std::shared_ptr<const TriangleTree> faces_;
};

}  // namespace pcl::concave
