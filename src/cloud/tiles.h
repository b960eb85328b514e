#pragma once

#include "cloud/scan.h"

namespace pcl::concave {

/// All the points of a large cloud, in the caller's coordinates, filed by cubes that hold a few thousand
/// each.
class Tiles {
 public:
  explicit Tiles(const CloudView& view);
  explicit Tiles(const Scan& scan);

  struct Tile {
    /// Its points are those from `begin` to `end`.
    Eigen::AlignedBox3d box;
    std::size_t begin = 0, end = 0;
  };

  Point point_of(const Tile& tile, std::size_t at) const {
    return tile.box.min() + offsets_[at].cast<double>();
  }
  std::size_t size() const { return offsets_.size(); }

  std::vector<Tile> all;
  /// As a cloud's.
  std::vector<std::size_t> origin;
  std::vector<float> brightness;
  /// About how far apart the points would be if they lay evenly on level ground.
  double spacing = 0;
  Cache derived;

 private:
  void file(const CloudView& view);

  /// From the tile's corner, so that floats lose nothing.
  std::vector<Eigen::Vector3f> offsets_;
};

}  // namespace pcl::concave
