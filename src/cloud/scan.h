#pragma once

#include <memory>

#include "cloud/cloud.h"
#include "support/cache.h"

namespace pcl::concave {

/// Takes the caller's coordinates to a scan's: axes' (x - centre) / unit.
struct Frame {
  /// Takes a scan's point back.
  Point place_of(const Point& point) const { return centre + axes * point * unit; }

  Point centre = Point::Zero();
  Eigen::Matrix3d axes = Eigen::Matrix3d::Identity();
  double unit = 1;
};

/// A cloud with all that is derived from it alone, each part made on first use. Runs may share it.
class Scan : public Cloud {
 public:
  /// In the caller's coordinates.
  explicit Scan(Cloud cloud);

  /// Such a scan about its centroid, and measured in `unit`s. In two dimensions, z becomes zero. A flat cloud
  /// in space may be `laid_flat` on the plane z = 0.
  std::shared_ptr<const Scan> normalised(double unit, int dimension, bool laid_flat) const;
  /// With x negated.
  std::shared_ptr<const Scan> mirrored() const;

  /// Null unless it is a mesh.
  std::shared_ptr<const TriangleTree> faces() const;
  /// The size at which it fills about `count` voxels.
  double voxel_size_for(double count) const;

  struct Shape {
    /// Flat in z, and flat in any direction.
    bool level, flat;
    /// One point or one straight line, and any line, such as a probe traces on a surface.
    bool collinear, traced;
  };

  Frame frame;
  Spread spread;
  Shape shape;
  Cache derived;

 private:
  /// `change` takes the coordinates of `scan` to the new ones.
  Scan(const Scan& scan, const Frame& change, int dimension);
};

using SharedScan = std::shared_ptr<const Scan>;

/// The nearest of a ladder of lengths that are a fifth apart. Lengths that depend on the other cloud are
/// rounded to it, so that a scan can reuse what it derived for a similar pair.
double on_ladder(double length);

}  // namespace pcl::concave
