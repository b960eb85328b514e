#pragma once

#include <optional>

#include "neighbours/voxels.h"

namespace pcl::concave {

/// Some of each voxel's own points, for exact nearest neighbours within a voxel's size. It is made much
/// sooner than a tree.
class VoxelPoints {
 public:
  struct Nearest {
    Point point;
    int voxel;
  };

  /// What a search learnt, which spares another for a query close by.
  struct Trail {
    Point query = Point::Zero();
    /// The nearest point's voxel is -1 if there was none.
    Nearest nearest{Point::Zero(), -1};
    /// No other point is nearer to `query` than this.
    double clear = 0;
  };

  /// `voxels` groups `points`, and must outlive this.
  VoxelPoints(const Points& points, const Voxels& voxels, double size);

  /// `reach` counts up to the voxels' size. The answer is the same with any `trail`, which it updates.
  std::optional<Nearest> nearest_within(const Point& query, double reach, Trail& trail) const;

 private:
  Trail search(const Point& query) const;

  const Voxels& voxels_;
  double size_;
  /// Voxel v has the offsets from starts_[v] to starts_[v + 1]. They are from its centroid, so that floats
  /// lose nothing.
  std::vector<int> starts_;
  std::vector<Eigen::Vector3f> offsets_;
};

}  // namespace pcl::concave
