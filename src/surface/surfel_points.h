#pragma once

#include "neighbours/point_runs.h"
#include "surface/surface.h"

namespace pcl::concave {

/// Points of a surface's cloud, filed under its surfels. It finds the nearest one, or now and then one that
/// is nearly as near, several times sooner than a tree does.
class SurfelPoints {
 public:
  struct Nearest {
    /// Among the given points, or -1.
    int index;
    /// From there to the query.
    Eigen::Vector3f offset;
  };

  /// Keeps at most `most` points under each surfel. The surface must outlive this.
  SurfelPoints(const Points& points, const Surface& surface, int most);

  /// Of the points closer than `reach`. It sees no farther than the surface does.
  std::vector<Nearest> nearest_within(const Points& queries, double reach) const;

 private:
  const Surface& surface_;
  PointRuns runs_;
  std::vector<int> origin_;
};

/// Of the scan that the surface was made from, which keeps them. They are as many as still improve a pose.
std::shared_ptr<const SurfelPoints> anchors_of(const Scan& scan, const Surface& surface);

}  // namespace pcl::concave
