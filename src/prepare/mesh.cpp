#include "prepare/mesh.h"

#include <algorithm>

namespace pcl::concave {
namespace {

/// As many as a dense scan has, so that the finest level sees a part's small holes.
constexpr std::size_t kMeshSamples = 80'000;
/// Looking for ears takes time with the cube of the corners, so larger polygons are taken to be convex.
constexpr std::size_t kMostConcaveCorners = 256;
/// A mesh is flat if only rounding can explain its thickness, as a share of its length.
constexpr double kFlatMesh = 1e-6;

using Corners = std::array<std::uint32_t, 3>;

Triangle triangle_of(const CloudView& view, const Corners& corners) {
  return {point_at(view, corners[0]), point_at(view, corners[1]), point_at(view, corners[2])};
}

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

/// The triangles that have a finite area.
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

bool covers_most(const std::vector<Corners>& triangles, std::size_t vertices) {
  std::vector<bool> used(vertices);
  for (const Corners& corners : triangles) {
    for (const std::uint32_t corner : corners) used[corner] = true;
  }
  return 2 * static_cast<std::size_t>(std::count(used.begin(), used.end(), true)) > vertices;
}

/// Adds a point that lies `share` of the way through a triangle's area, counted from the corner opposite its
/// shortest side. The golden ratio spreads one point after another evenly across it, however thin it is.
void add_sample(const Triangle& triangle, const Corners& corners, double share, Cloud& cloud) {
  constexpr double kGolden = 0.6180339887498949;
  int apex = 0;
  const auto opposite = [&](int at) {
    return (triangle[(at + 1) % 3] - triangle[(at + 2) % 3]).squaredNorm();
  };
  for (int at = 1; at < 3; ++at) apex = opposite(at) < opposite(apex) ? at : apex;
  const double across = std::fmod(kGolden * static_cast<double>(cloud.size() + 1), 1);
  const Point base =
      triangle[(apex + 1) % 3] + across * (triangle[(apex + 2) % 3] - triangle[(apex + 1) % 3]);
  const Point point = triangle[apex] + std::sqrt(share) * (base - triangle[apex]);
  const auto nearer = [&](const Point& a, const Point& b) {
    return (a - point).squaredNorm() < (b - point).squaredNorm();
  };
  cloud.points.push_back(point);
  cloud.normals.emplace_back(area_vector(triangle).normalized().cast<float>());
  cloud.origin.push_back(
      corners[std::min_element(triangle.begin(), triangle.end(), nearer) - triangle.begin()]);
}

}  // namespace

std::optional<Cloud> sample_mesh(const CloudView& view) {
  if (view.faces.count == 0) return std::nullopt;
  const std::vector<Corners> faces = triangulate(view);
  Cloud cloud;
  for (std::size_t index = 0; index < view.size; ++index)
    cloud.ignored.non_finite += point_at(view, index).allFinite() ? 0 : 1;
  if (!covers_most(faces, view.size - cloud.ignored.non_finite)) return std::nullopt;

  double total = 0;
  for (const Corners& corners : faces)
    total += area_vector(cloud.triangles.emplace_back(triangle_of(view, corners))).norm();
  // Measured in samples, the faces lie end to end along a line, and each whole number and a half gets one.
  double start = 0;
  for (std::size_t face = 0; face < faces.size(); ++face) {
    const double length = area_vector(cloud.triangles[face]).norm() / total * kMeshSamples;
    const auto next = [&] { return static_cast<double>(cloud.size()) + 0.5 - start; };
    while (next() < length) add_sample(cloud.triangles[face], faces[face], next() / length, cloud);
    start += length;
  }
  const Point variances = PrincipalAxes(Spread(cloud.points).covariance).variances;
  if (variances(2) <= kFlatMesh * kFlatMesh * variances(0)) return std::nullopt;
  return cloud;
}

}  // namespace pcl::concave
