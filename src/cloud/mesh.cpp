#include "cloud/mesh.h"

#include <algorithm>

namespace pcl::concave {
namespace {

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
    const double length = area_vector(cloud.triangles[face]).norm() / total * kMostDensePoints;
    const auto next = [&] { return static_cast<double>(cloud.size()) + 0.5 - start; };
    while (next() < length) add_sample(cloud.triangles[face], faces[face], next() / length, cloud);
    start += length;
  }
  const Point variances = PrincipalAxes(Spread(cloud.points).covariance).variances;
  if (variances(2) <= kFloatRounding * kFloatRounding * variances(0)) return std::nullopt;
  return cloud;
}

}  // namespace pcl::concave
