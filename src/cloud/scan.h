#pragma once

#include <utility>
#include <vector>

#include "cloud/cloud.h"
#include "support/memo.h"

namespace pcl::concave {

/// Takes the caller's coordinates to the normalised ones: axes' (x - centre) / unit.
struct Frame {
  /// Takes a normalised point back.
  Point place_of(const Point& point) const { return centre + axes * point * unit; }

  Point centre = Point::Zero();
  Eigen::Matrix3d axes = Eigen::Matrix3d::Identity();
  double unit = 1;
};

struct DenseSurface;
struct Sheet;
struct SurfelSample;
struct Surface;
class FreeSpace;

/// A cloud in normalised coordinates, with what has been derived from it alone. Runs may share it.
struct Scan : Cloud {
  /// `given_spread` is that of `cloud`. In two dimensions, z becomes zero.
  Scan(Cloud cloud, Spread given_spread, const Frame& frame, int dimension);

  /// The size at which it fills about `count` voxels.
  double voxel_size_for(double count) const;

  Spread spread;

  Memo<double, double, 8> voxel_sizes;
  /// By the surface's voxel size.
  Memo<double, Surface> surfaces;
  Memo<double, std::vector<FreeSpace>> views;
  Memo<double, DenseSurface, 2> details;
  /// By that, and by the spacing or the depth.
  Memo<std::pair<double, double>, SurfelSample, 8> coarsened;
  Memo<std::pair<double, double>, Sheet, 16> layers;
  /// There is only one.
  Memo<bool, TriangleTree, 1> faces;
};

/// The nearest of a ladder of lengths that are a fifth apart. Lengths that depend on the other cloud are
/// rounded to it, so that much the same clouds can reuse what was derived for them.
double on_ladder(double length);

}  // namespace pcl::concave
