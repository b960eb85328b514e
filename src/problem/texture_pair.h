#pragma once

#include "problem/contact.h"
#include "problem/surface_pair.h"
#include "surface/texture.h"

namespace pcl::concave {

/// How alike two textures are where a pose lays their surfaces on each other.
struct Likeness {
  /// Of the contrasts, from -1 to 1.
  double correlation = 0;
  /// About how many of the source's surfels show that contrast. Plain ones say nothing.
  double support = 0;
  /// An edge holds the pose as a wall would: these have the gradients for normals. Their weights fall with
  /// the correlation, so a texture that the clouds do not share pulls at nothing.
  Contacts contacts;
};

/// The textures of two surfaces whose scans both have a brightness.
struct TexturePair {
  explicit TexturePair(const SurfacePair& pair);

  /// From the same surfels of the source as its sample() of `samples`.
  Likeness under(const Pose& pose, std::size_t samples) const;

  /// Its contacts at the voxels' own sharpness. They are twice as exact, but need a pose within a voxel.
  Contacts sharp_edges_under(const Pose& pose) const;

  const SurfacePair& surfaces;
  std::shared_ptr<const Texture> source, target;
};

}  // namespace pcl::concave
