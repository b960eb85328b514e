#pragma once

#include <pcl/concave/register_clouds.h>

#include <cstddef>
#include <optional>
#include <vector>

#include "neighbours/triangle_tree.h"
#include "support/geometry.h"

namespace pcl::concave {

/// Full resolution has about this many points, and a mesh as many samples. They show a part's small holes.
inline constexpr std::size_t kMostDensePoints = 80'000;

/// Distinct, finite points, each with its position in the caller's cloud.
struct Cloud {
  std::size_t size() const { return points.size(); }
  Cloud subset(const std::vector<int>& indices) const;

  Points points;
  std::vector<std::size_t> origin;
  /// The rest of the caller's points.
  IgnoredPoints ignored;
  /// Each point stands for this many of the caller's distinct points.
  std::size_t thinning = 1;
  /// If the caller gave a mesh, the surface that the points were sampled from.
  std::vector<Triangle> triangles;
  /// Hints from the caller, which may be wrong. There is a normal for each point, or none at all.
  std::optional<Point> viewpoint;
  std::vector<Eigen::Vector3f> normals;
  /// For each point, or for none. Its units are the caller's.
  std::vector<float> brightness;
};

Point point_at(const CloudView& view, std::size_t index);

/// Reads the caller's points in one pass and bounded memory. Drops what is not finite, repeats and no-return
/// points at the origin, and thins very large clouds.
Cloud gather_cloud(const CloudView& view);

/// Drops the few points that lie beyond a wide gap in distance from the rest.
void remove_strays(Cloud& cloud);

/// Reads the caller's viewpoint, and the normals of the points that are left. Those that are not finite
/// become zero.
void gather_hints(const CloudView& view, Cloud& cloud);

}  // namespace pcl::concave
