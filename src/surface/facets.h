#pragma once

#include <vector>

#include "surface/patch.h"

namespace pcl::concave {

/// A large facet with nothing of its own cloud behind it, such as a floor or an outer wall.
struct OuterPlane {
  /// Whether a point lies clearly behind it. The margin grows with the distance, as a scan may be bent.
  bool has_behind(const Eigen::Vector3f& point, float voxel) const {
    constexpr float kMargin = 2.5F, kBend = 0.05F;
    const float depth = outward.dot(point - centre) - kMargin * voxel;
    return depth > 0 && depth * depth > kBend * kBend * (point - centre).squaredNorm();
  }

  Eigen::Vector3f centre, outward;
  /// Of the cloud's surfels.
  double share;
};

/// Sets each surfel's salience: its share of its facet, which is a connected piece of one plane. Returns the
/// outer ones.
///
/// Any floor fits any floor, so a facet is one piece of evidence however large it is. A mast, a trunk or a
/// curved part is many small facets, which a wrong pose seldom lays on others as small.
std::vector<OuterPlane> weigh_by_facets(std::vector<Patch>& patches,
                                        const std::vector<Neighbourhood>& neighbourhoods, double voxel);

}  // namespace pcl::concave
