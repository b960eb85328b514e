#pragma once

#include <array>
#include <memory>

#include "cloud/tiles.h"

namespace pcl::concave {

/// Clouds of up to this many points are searched whole.
inline constexpr std::size_t kWholeSetSize = 300;

/// What to take from a caller's cloud.
enum class Content {
  /// A mesh's surface, or else the points.
  Surface,
  Points,
  /// Only for clouds that are searched whole.
  PointsAndStrays
};

/// A caller's cloud, cleaned but still in its own coordinates. A prepared one has been read already.
SharedScan read_scan(const CloudView& view, Content content);

/// All points of the caller's cloud, of which `scan` was read.
std::shared_ptr<const Tiles> tiles_of(const CloudView& view, const Scan& scan);

/// What a PreparedCloud holds.
struct Preparation : std::enable_shared_from_this<Preparation> {
  explicit Preparation(const CloudView& view);

  /// By their Content. Those that are the same are shared.
  std::array<SharedScan, 3> scans;
  /// Null unless the scans were thinned.
  std::shared_ptr<const Tiles> tiles;
};

}  // namespace pcl::concave
