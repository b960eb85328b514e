#pragma once

#include <pcl/concave/register_clouds.h>

#include <cstdint>
#include <vector>

namespace pcl::concave {

/// Few enough points of a cloud, or triangles of a mesh, to be drawn.
struct DepictedCloud {
  std::array<double, 3> centre{};
  /// The RMS distance from it.
  double radius = 0;
  /// Three numbers for each point: its offset from the centre, and its normal, which is zero if it has none.
  std::vector<float> offsets, normals;
  /// For each point, its index among the caller's, or that of a mesh's nearest vertex.
  std::vector<std::size_t> origins;
  /// Of a mesh, three of those points for each triangle.
  std::vector<std::uint32_t> corners;
};

struct Depiction {
  DepictedCloud source, target;
  /// The distances belong to the target's points.
  bool of_target = false;
  /// For each transform, how far each point lies in front of the other surface, in the target's units.
  std::vector<std::vector<float>> distances;
};

/// Exported for the program, but not public. The views must hold points, not a PreparedCloud. Unless the
/// source `is_inspected`, the cloud that is measured is the one that says more.
PCL_CONCAVE_API Depiction depict(const CloudView& source, const CloudView& target,
                                 const std::vector<Transform>& transforms, bool is_inspected, int threads);
/// About so many points of one cloud or of a mesh's faces, evenly spread.
PCL_CONCAVE_API DepictedCloud depict(const CloudView& cloud, std::size_t most);

}  // namespace pcl::concave
