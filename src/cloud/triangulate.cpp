#include "cloud/triangulate.h"

#include <algorithm>

#include "cloud/mesh.h"

namespace pcl::concave {
namespace {

/// Of tests of a corner against an ear, in one face. It keeps a huge face from taking for ever.
constexpr std::size_t kMostEarTests = 300'000'000;

/// The corners before, at and after a place in a polygon.
Corners around(const std::vector<std::uint32_t>& polygon, std::size_t at) {
  return {polygon[(at + polygon.size() - 1) % polygon.size()], polygon[at],
          polygon[(at + 1) % polygon.size()]};
}

/// Cuts the ears off one polygon. Only a reflex corner can lie within an ear, so a convex one needs no tests.
class EarClipper {
 public:
  EarClipper(const CloudView& view, std::vector<std::uint32_t>& polygon) : view_(view), polygon_(polygon) {
    if (polygon.size() <= 3) return;
    for (std::size_t at = 2; at < polygon.size(); ++at)
      normal_ += area_vector(triangle_of(view, {polygon[0], polygon[at - 1], polygon[at]}));
    for (std::size_t at = 0; at < polygon.size(); ++at) {
      if (area_vector(triangle_of(view, around(polygon, at))).dot(normal_) <= 0)
        reflex_.push_back(point_at(view, polygon[at]));
    }
  }

  Corners cut() {
    const std::size_t size = polygon_.size();
    std::size_t tried = 0;
    for (; size > 3 && tried < size && tests_ < kMostEarTests && !is_ear((next_ + tried) % size); ++tried) {
    }
    // Once no ear is left, the face crosses itself, and the rest is cut as it comes.
    if (tried == size) tests_ = kMostEarTests;
    next_ = size > 3 && tests_ < kMostEarTests ? (next_ + tried) % size : size - 1;
    const Corners corners = around(polygon_, next_);
    polygon_.erase(polygon_.begin() + static_cast<std::ptrdiff_t>(next_));
    reflex_.erase(std::remove(reflex_.begin(), reflex_.end(), point_at(view_, corners[1])), reflex_.end());
    return corners;
  }

 private:
  bool is_ear(std::size_t at) {
    const Triangle ear = triangle_of(view_, around(polygon_, at));
    const auto is_inside = [&](const Point& point) {
      ++tests_;
      for (int side = 0; side < 3; ++side) {
        if (point == ear[side] || area_vector({ear[side], ear[(side + 1) % 3], point}).dot(normal_) < 0)
          return false;
      }
      return true;
    };
    ++tests_;
    return area_vector(ear).dot(normal_) >= 0 && std::none_of(reflex_.begin(), reflex_.end(), is_inside);
  }

  const CloudView& view_;
  std::vector<std::uint32_t>& polygon_;
  Point normal_ = Point::Zero();
  Points reflex_;
  std::size_t next_ = 0, tests_ = 0;
};

}  // namespace

std::vector<Corners> triangulate(const CloudView& view) {
  std::vector<Corners> triangles;
  std::vector<std::uint32_t> polygon;
  const std::uint32_t* next = view.faces.corners;
  for (std::size_t face = 0; face < view.faces.count; ++face) {
    polygon.assign(next, next + (view.faces.sizes != nullptr ? view.faces.sizes[face] : 3));
    next += polygon.size();
    for (EarClipper clipper(view, polygon); polygon.size() >= 3;) {
      const Corners corners = clipper.cut();
      if (std::isnormal(area_vector(triangle_of(view, corners)).squaredNorm())) triangles.push_back(corners);
    }
  }
  return triangles;
}

}  // namespace pcl::concave
