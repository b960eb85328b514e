#include "surface/sided_surface.h"

namespace pcl::concave {
namespace {

SharedScan in_own_radii(SharedScan scan) {
  const double radius = scan->given_radius();
  return Scan::normalised(std::move(scan), radius > 0 ? radius : 1, 3, false);
}

}  // namespace

SidedSurface::SidedSurface(SharedScan given, const Control& control)
    : scan(in_own_radii(std::move(given))),
      patches(*scan, scan->size(), scan->size(), scan->shape.level ? 2 : 3, DenseSurface::Fitting::OnDemand,
              control),
      faces_(scan->faces()) {}

double SidedSurface::height_of(const Point& place) const {
  const double unit = scan->frame.unit;
  const Point query = (place - scan->frame.centre) / unit;
  const int nearest = query.allFinite() ? patches.tree->nearest_within(query, HUGE_VAL) : -1;
  if (nearest < 0) return NAN;
  const Point offset = query - scan->points[nearest];
  // The nearest sample lies on a face, so the nearest face is no farther.
  if (faces_) return unit * faces_->signed_distance(query, offset.norm() + kFloatRounding);
  const Patch patch = patches.patch_at(nearest);
  Point normal = patch.surfel.normal.cast<double>();
  if (normal.dot(front_at(nearest, normal)) < 0) normal *= -1;
  const double height = normal.dot(offset);
  return (offset - height * normal).norm() > std::max<double>(patch.radius, std::abs(height)) ? NAN
                                                                                              : unit * height;
}

Point SidedSurface::front_at(int index, const Point& normal) const {
  // The cosine of a slope of about 70 degrees.
  constexpr double kSteep = 0.35;
  if (!scan->normals.empty() && !scan->normals[index].isZero()) return scan->normals[index].cast<double>();
  // PCL and its files put a viewpoint that nobody has set at the origin.
  const bool has_eye =
      scan->viewpoint && (*scan->viewpoint + scan->frame.centre / scan->frame.unit).norm() > kFloatRounding;
  if (has_eye) return *scan->viewpoint - scan->points[index];
  return std::abs(normal.z()) > kSteep ? Point::UnitZ() : Point(-scan->points[index]);
}

}  // namespace pcl::concave
