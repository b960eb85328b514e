#pragma once

#include "surface/patch.h"

namespace pcl::concave {

/// What a voxel shows of a scene that has an up.
struct Mark {
  bool is_level() const { return rise < kMostRiseOfGround; }

  static constexpr float kMostRiseOfGround = 0.03F;
  /// With z up.
  Eigen::Vector3f place;
  /// The share of its neighbours' squared distances that is in z: none on the ground, a half on a wall.
  float rise;
  /// Of a wall's normal, in half turns from 0 to 2. It is negative for all else.
  float bearing;
};
using Marks = std::vector<Mark>;

/// Some points as patches of one voxel size.
class Relief {
 public:
  Relief(const Points& points, double voxel);

  /// `levelling` turns up into z.
  Marks marks(const Eigen::Matrix3d& levelling) const;

  /// The ways that may be up in a scan, the likeliest first: across its ground and along its walls, with
  /// nothing below the ground. `given` is the scan's own z, which usually is.
  Points ups(const Point& given) const;

 private:
  PatchFitter fitter_;
};

}  // namespace pcl::concave
