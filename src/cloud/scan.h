#pragma once

#include <memory>

#include "cloud/cloud.h"
#include "neighbours/kd_tree.h"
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

  /// The scan about its centroid, and measured in `unit`s of the caller's. In two dimensions, z becomes zero.
  /// A flat cloud in space may be `laid_flat` on the plane z = 0.
  static std::shared_ptr<const Scan> normalised(std::shared_ptr<const Scan> scan, double unit, int dimension,
                                                bool laid_flat);
  /// With x negated.
  std::shared_ptr<const Scan> mirrored() const;

  /// Other points in the same frame.
  std::shared_ptr<const Scan> replaced_by(Cloud cloud) const;

  /// Of all its points.
  std::shared_ptr<const KdTree> tree() const;
  /// Null unless it is a mesh.
  std::shared_ptr<const TriangleTree> faces() const;
  /// Its RMS radius in the caller's units.
  double given_radius() const { return spread.radius() * frame.unit; }
  /// Whether its points cover an area densely, rather than lines or a few landmarks.
  bool fills_area() const;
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
  /// `cloud` is that of `scan`, and `change` takes its coordinates to the new ones.
  Scan(Cloud cloud, const Scan& scan, const Frame& change, int dimension);

  bool is_normalised_ = false;
};

using SharedScan = std::shared_ptr<const Scan>;

/// The nearest of a ladder of lengths that are a fifth apart. Lengths that depend on the other cloud are
/// rounded to it, so that a scan can reuse what it derived for a similar pair.
double on_ladder(double length);
/// A unit that lets a scan keep one normalised form for all partners of about one size.
double nearest_power_of_two(double length);

}  // namespace pcl::concave
