#pragma once

#include <memory>
#include <vector>

#include "cloud/scan.h"
#include "neighbours/nearest_grid.h"
#include "neighbours/surfel_lanes.h"
#include "neighbours/voxels.h"
#include "support/control.h"
#include "support/sampling.h"
#include "surface/facets.h"

namespace pcl::concave {

/// Surfels of the source that are moved onto the target to try a pose.
struct SurfelSample {
  SurfelSample() = default;
  explicit SurfelSample(Surfels chosen);

  Surfels surfels;
  SurfelColumns columns;
  Spread spread;
};

LanePose lane_pose(const Pose& pose);
/// The box, with a margin on every side.
Box lane_box(const Eigen::AlignedBox3f& box, double margin);

/// A cloud as one surfel for each voxel.
struct Surface {
  Surface() = default;
  /// One that only finds its surfels, and knows nothing of a cloud.
  Surface(Surfels known, double voxel_size, int dimension);

  /// In voxels: how far beside its nearest surfel a point over the surface can lie, given the voxels' own
  /// size and the grid's error.
  static constexpr float kSideways = 1.5F;

  /// The surfel at most `reach` from a point, or null.
  const Surfel* near(const Eigen::Vector3f& point, float reach) const {
    const int index = grid.nearest(point);
    return index >= 0 && (surfels[index].point - point).squaredNorm() < reach * reach ? &surfels[index]
                                                                                      : nullptr;
  }

  /// That of the voxel which holds a point of the cloud.
  int surfel_of_point(int index) const { return surfel_of_voxel[voxels->voxel_of_point[index]]; }

  SurfelTable table() const { return {grid.cells(), records.data(), static_cast<int>(surfels.size())}; }

  /// Merges the surfels within larger voxels.
  Surfels coarsened(double size) const;
  /// At most `count` of the surfels, spread over the whole surface.
  Surfels sample(std::size_t count) const { return spaced_sample(surfels, count); }

  /// Near ones follow each other.
  Surfels surfels;
  std::vector<SurfelTable::Record> records;
  /// For each surfel, a point of the cloud in its voxel.
  std::vector<int> representative;
  /// For each surfel, how far its neighbours are from their plane.
  std::vector<float> roughness;
  /// For each surfel, the nearest ones.
  std::vector<Neighbourhood> neighbourhoods;
  /// The cloud's own points by voxel, and each voxel's surfel.
  std::unique_ptr<const Voxels> voxels;
  std::vector<int> surfel_of_voxel;

  /// The largest comes first.
  std::vector<OuterPlane> outer_planes;

  NearestGrid grid;
  Eigen::AlignedBox3f bounds;
  double voxel = 0;
  /// How far near() can see.
  double reach = 0;
  /// The typical distance of a surfel from the plane through its neighbours.
  double noise = 0;
  /// The median ratio of a patch's thickness to its width, which is small if the cloud really is a surface.
  double thickness = 0;
  /// Whether it has next to no border, as a model of a whole object has. Any curve has few ends, so no curve
  /// is.
  bool closed = false;
  /// What is made from this surface alone.
  Cache derived;
};

using SharedSurfaces = std::array<std::shared_ptr<const Surface>, 2>;

/// Makes those that the clouds do not remember together, so that the threads share the work evenly. A cloud
/// may be null.
SharedSurfaces surfaces_of(const std::array<const Scan*, 2>& clouds, const std::array<double, 2>& voxels,
                           int dimension, const Control& control);

}  // namespace pcl::concave
