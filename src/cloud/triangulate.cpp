#include "cloud/triangulate.h"

#include <algorithm>

#include "cloud/mesh.h"

namespace pcl::concave {
namespace {

/// Looking for ears takes time with the cube of the corners, so larger polygons are taken to be convex.
constexpr std::size_t kMostConcaveCorners = 256;

/// The corners before, at and after a place in a polygon.
Corners around(const std::vector<std::uint32_t>& polygon, std::size_t at) {
  return {polygon[(at + polygon.size() - 1) % polygon.size()], polygon[at],
          polygon[(at + 1) % polygon.size()]};
}

/// A corner that can be cut off without leaving the polygon, or the last if there is none.
std::size_t find_ear(const CloudView& view, const std::vector<std::uint32_t>& polygon) {
  if (polygon.size() == 3 || polygon.size() > kMostConcaveCorners) return polygon.size() - 1;
  Point normal = Point::Zero();
  for (std::size_t at = 2; at < polygon.size(); ++at)
    normal += area_vector(triangle_of(view, {polygon[0], polygon[at - 1], polygon[at]}));
  for (std::size_t at = 0; at < polygon.size(); ++at) {
    const Triangle ear = triangle_of(view, around(polygon, at));
    const auto is_inside = [&](std::uint32_t other) {
      const Point point = point_at(view, other);
      for (int side = 0; side < 3; ++side) {
        if (point == ear[side] || area_vector({ear[side], ear[(side + 1) % 3], point}).dot(normal) < 0)
          return false;
      }
      return true;
    };
    if (area_vector(ear).dot(normal) >= 0 && std::none_of(polygon.begin(), polygon.end(), is_inside))
      return at;
  }
  return polygon.size() - 1;
}

}  // namespace

std::vector<Corners> triangulate(const CloudView& view) {
  std::vector<Corners> triangles;
  std::vector<std::uint32_t> polygon;
  const std::uint32_t* next = view.faces.corners;
  for (std::size_t face = 0; face < view.faces.count; ++face) {
    polygon.assign(next, next + (view.faces.sizes != nullptr ? view.faces.sizes[face] : 3));
    next += polygon.size();
    while (polygon.size() >= 3) {
      const std::size_t ear = find_ear(view, polygon);
      const Corners corners = around(polygon, ear);
      if (std::isnormal(area_vector(triangle_of(view, corners)).squaredNorm())) triangles.push_back(corners);
      polygon.erase(polygon.begin() + static_cast<std::ptrdiff_t>(ear));
    }
  }
  return triangles;
}

}  // namespace pcl::concave
