#pragma once

#include <optional>

#include "cloud/cloud.h"
#include "cloud/triangulate.h"

namespace pcl::concave {

inline Triangle triangle_of(const CloudView& view, const Corners& corners) {
  return {point_at(view, corners[0]), point_at(view, corners[1]), point_at(view, corners[2])};
}

/// Points spread evenly over a mesh's faces, with the faces as triangles. Each point's origin is the nearest
/// corner of its triangle.
///
/// Nothing if the vertices say more than the faces: if those lie in one plane, or leave most vertices out.
std::optional<Cloud> sample_mesh(const CloudView& view);

}  // namespace pcl::concave
