#pragma once

#include <memory>

#include "problem/contact.h"
#include "problem/problem.h"
#include "problem/voxel_sizes.h"
#include "surface/dense_surface.h"
#include "surface/free_space.h"
#include "surface/sheet.h"

namespace pcl::concave {

/// Patches of random points are thicker than this, and those of noisy scans thinner.
constexpr double thickest_in(int dimension) {
  return dimension == 2 ? 0.36 : 0.62;
}

/// How much each cloud must look like a sampled surface (or curve, in 2D). Clutter passes for roughly thin.
enum class Thin { Roughly, Clearly };

/// Two clouds as surfaces of one resolution.
struct SurfacePair {
  explicit SurfacePair(const Problem& pair);

  bool is_thin(Thin required) const;
  bool is_clearly_thin(const Surface& surface) const;
  /// Whether a cloud is the voxels of a solid, in slices that each look like a surface.
  bool is_sliced(int side) const;
  /// Whether the target is a 2D map or floor plan, and the source one scan in it.
  bool is_scan_in_map() const;
  /// The faces of a sheet that are within about `depth` of each other under a pose, in the source and in the
  /// target. If both clouds show both faces there is nothing to choose, and neither counts as a sheet.
  std::array<Sheet, 2> sheets_within(const Pose& pose, double depth) const;
  /// What keeps two curves in one plane, if they lie in space and the motion could tilt them.
  Contacts contacts_across_plane(const Pose& pose) const;

  const Problem& problem;
  VoxelSizes sizes;
  SharedSurfaces shared;
  const Surface &source, &target;
  /// Of the source: for rough poses, and for good ones.
  SurfelSample coarse_sample, fine_sample;
};

/// One for each place from which a scanner could have seen a surface: at most two.
using FreeSpaces = std::vector<FreeSpace>;

// Each is made on first use, and kept by the scan's surface.
std::shared_ptr<const FreeSpaces> free_spaces_of(const Scan& scan, const Surface& surface,
                                                 const Problem& problem);
std::shared_ptr<const DenseSurface> dense_surface_of(const Scan& scan, const Surface& surface,
                                                     const Problem& problem);

}  // namespace pcl::concave
