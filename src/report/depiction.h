#pragma once

#include <pcl/concave/register_clouds.h>

#include <vector>

namespace pcl::concave {

/// Few enough points of a cloud, or of a mesh's faces, to be drawn.
struct DepictedCloud {
  std::array<double, 3> centre{};
  /// The RMS distance from it.
  double radius = 0;
  /// Three numbers for each point: its offset from the centre, and its normal, which is zero if it has none.
  std::vector<float> offsets, normals;
  /// For each point, its index among the caller's, or that of a mesh's nearest vertex.
  std::vector<std::size_t> origins;
};

struct Depiction {
  DepictedCloud source, target;
  /// Residuals belong to the source's points, unless the target has far fewer.
  bool of_target = false;
  /// For each transform, each point's distance from the other surface, in the target's units.
  std::vector<std::vector<float>> residuals;
};

/// Exported for the program, but not public. The views must hold points, not a PreparedCloud.
PCL_CONCAVE_API Depiction depict(const CloudView& source, const CloudView& target,
                                 const std::vector<Transform>& transforms, int threads);
/// The same for at most so many points of one cloud.
PCL_CONCAVE_API DepictedCloud depict(const CloudView& cloud, std::size_t most);

}  // namespace pcl::concave
