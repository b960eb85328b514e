#include "neighbours/triangle_tree.h"

#include <unsupported/Eigen/BVH>

#include <algorithm>
#include <numeric>

namespace pcl::concave {
namespace {

Point nearest_on(const Triangle& corners, const Point& query) {
  const Point normal = area_vector(corners);
  Point nearest = query - normal * (normal.dot(query - corners[0]) / normal.squaredNorm());
  double least = HUGE_VAL;
  for (int side = 0; side < 3; ++side) {
    const Point along = corners[(side + 1) % 3] - corners[side], offset = query - corners[side];
    if (along.cross(offset).dot(normal) >= 0) continue;  // Inside this edge.
    const Point on_edge =
        corners[side] + along * std::clamp(along.dot(offset) / along.squaredNorm(), 0.0, 1.0);
    const double squared = (on_edge - query).squaredNorm();
    if (squared < least) least = squared, nearest = on_edge;
  }
  return nearest;
}

/// A query for Eigen's BVMinimize, which chose the names of its members.
struct NearestTriangle {
  using Scalar = double;

  double minimumOnVolume(const Eigen::AlignedBox3d& box) const {
    const double squared = box.squaredExteriorDistance(query);
    return squared < to_beat ? squared : HUGE_VAL;
  }
  double minimumOnObject(int offered) {
    const Point place = nearest_on(triangles[offered], query);
    const double squared = (place - query).squaredNorm();
    if (squared < to_beat) to_beat = squared, index = offered, foot = place;
    return to_beat;
  }

  const std::vector<Triangle>& triangles;
  const Point& query;
  double to_beat;
  int index = -1;
  Point foot = Point::Zero();
};

/// A query for Eigen's BVIntersect. Of the triangles that meet at a sharp edge or corner, some have a place
/// behind them and some in front. Their normals tell which is right if each is weighted by its angle there
/// (Baerentzen and Aanaes, 2005).
struct PseudoNormal {
  bool intersectVolume(const Eigen::AlignedBox3d& box) const {
    return box.exteriorDistance(foot) < kNegligibleLength;
  }
  bool intersectObject(int offered) {
    const Triangle& corners = triangles[offered];
    if ((nearest_on(corners, foot) - foot).norm() > kNegligibleLength) return false;
    double angle = M_PI;
    for (int at = 0; at < 3; ++at) {
      const Point next = corners[(at + 1) % 3] - corners[at], last = corners[(at + 2) % 3] - corners[at];
      if ((corners[at] - foot).norm() < kNegligibleLength)
        angle = std::atan2(next.cross(last).norm(), next.dot(last));
    }
    sum += angle * area_vector(corners).normalized();
    return false;
  }

  const std::vector<Triangle>& triangles;
  const Point& foot;
  Point sum = Point::Zero();
};

}  // namespace

struct TriangleTree::Boxes {
  Eigen::KdBVH<double, 3, int> tree;
};

TriangleTree::TriangleTree(const std::vector<Triangle>& triangles)
    : triangles_(triangles), boxes_(std::make_unique<Boxes>()) {
  std::vector<int> indices(triangles.size());
  std::iota(indices.begin(), indices.end(), 0);
  std::vector<Eigen::AlignedBox3d> bounds(triangles.size());
  for (const int index : indices) {
    for (const Point& corner : triangles[index]) bounds[index].extend(corner);
  }
  boxes_->tree.init(indices.begin(), indices.end(), bounds.begin(), bounds.end());
}

TriangleTree::~TriangleTree() = default;

std::optional<TriangleTree::Foot> TriangleTree::nearest_within(const Point& query, double reach) const {
  NearestTriangle nearest{triangles_, query, reach * reach};
  Eigen::BVMinimize(boxes_->tree, nearest);
  if (nearest.index < 0) return std::nullopt;
  return Foot{nearest.foot, area_vector(triangles_[nearest.index]).normalized()};
}

double TriangleTree::signed_distance(const Point& query, double reach) const {
  const std::optional<Foot> foot = nearest_within(query, reach);
  if (!foot) return NAN;
  const Point offset = query - foot->point;
  if (offset.cross(foot->normal).norm() < kNegligibleLength) return offset.dot(foot->normal);
  PseudoNormal normal{triangles_, foot->point};
  Eigen::BVIntersect(boxes_->tree, normal);
  return std::copysign(offset.norm(), offset.dot(normal.sum));
}

}  // namespace pcl::concave
