#pragma once

#include <memory>

#include "problem/problem.h"
#include "problem/voxel_sizes.h"
#include "surface/dense_surface.h"
#include "surface/free_space.h"
#include "surface/sheet.h"

namespace pcl::concave {

/// How much of each cloud must look like a sampled surface (or curve, in 2D).
enum class Thin { None, Most, NearlyAll };

/// Two clouds as surfaces of one resolution.
struct SurfacePair {
  explicit SurfacePair(const Problem& pair);

  bool is_thin(Thin required) const;

  /// The faces of a sheet that are within about `depth` of each other, in that cloud's units.
  Sheet sheet_within(bool of_target, double depth) const;
  std::shared_ptr<const DenseSurface> detail_of(bool of_target) const;

  /// Finds the views, which an easy pair does without. False if that was done before.
  bool look_around();
  /// Makes the details, which only poses that the surfaces cannot tell apart need.
  void look_closer();

  const Problem& problem;
  VoxelSizes sizes;
  SharedSurfaces shared;
  const Surface &source, &target;
  /// For rough poses, and for good ones.
  SurfelSample coarse_sample, fine_sample;
  /// The ways in which one scanner could have seen each: at most two.
  std::vector<FreeSpace> source_views, target_views;
  std::shared_ptr<const DenseSurface> source_detail, target_detail;
  /// If only one cloud shows both faces of a sheet, those, in its units.
  Sheet source_sheet, target_sheet;

 private:
  bool looked_around_ = false;
};

}  // namespace pcl::concave
