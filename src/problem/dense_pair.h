#pragma once

#include "problem/surface_pair.h"
#include "surface/surfel_points.h"

namespace pcl::concave {

/// Two surfaces at full resolution, which only poses that their voxels cannot tell apart need.
struct DensePair {
  struct Side {
    const Surface& surface;
    std::shared_ptr<const DenseSurface> dense;
    /// Of the dense surface's points.
    std::shared_ptr<const SurfelPoints> filed;
    std::shared_ptr<const FreeSpaces> views;
    /// Its two faces, if only this cloud shows both.
    Sheet sheet;
  };

  /// `sheets` are the source's and the target's.
  DensePair(const SurfacePair& surfaces, const std::array<Sheet, 2>& sheets)
      : source(side_of(surfaces.problem.source, surfaces.source, sheets[0], surfaces.problem)),
        target(side_of(surfaces.problem.target, surfaces.target, sheets[1], surfaces.problem)),
        motion(surfaces.problem.motion) {}

  Side source, target;
  Motion motion;

 private:
  static Side side_of(const Scan& scan, const Surface& surface, const Sheet& sheet, const Problem& problem);
};

/// How one scan's scanner could have seen it, with the other cloud in the way.
struct Sight {
  /// In the scan's own frame.
  Eigen::Vector3f eye;
  /// How many of the scan's samples lie behind the other cloud from there.
  double hidden, samples;
  /// False if the scanner could as well have stood on the other side.
  bool is_sure;
  /// Whether it stood within the other cloud, as in a building.
  bool is_inside;
};
/// From the viewpoint that hides least, if the scan has any. `pose` lays the scan on the other.
std::optional<Sight> sight_of(const DensePair::Side& scan, const DensePair::Side& other, const Pose& pose,
                              std::size_t samples);

}  // namespace pcl::concave
