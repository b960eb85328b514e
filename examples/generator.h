#pragma once

// Seeded registration problems with known answers, for the examples, the tests and the benchmarks.

#include <pcl/concave/register_clouds.h>

#include <cstdint>

#include "support/geometry.h"
#include "support/random.h"

namespace pcl::concave::generator {

struct Pair {
  /// The RMS distance between where `transform` and the truth put the source, in the target's RMS radii.
  double error(const Transform& transform) const;

  Points source, target;
  Pose target_from_source = Pose::Identity();
  /// For shapes, how many points have a partner.
  std::size_t matches = 0;
};

Pose as_pose(const Transform& transform);
Transform as_transform(const Pose& pose);
Points moved(Points points, const Pose& pose);

inline CloudView view(const Points& points) {
  return {points.empty() ? nullptr : points.front().data(), points.size()};
}

/// Any pose of the model, with scales from 0.6 to 1.4 and a translation of a few units.
Pose random_pose(Model model, int dimension, Random& random);

/// Points on the side of a lumpy object, about 2 units across, that faces `direction`. The seed picks the
/// object, and `random` the points.
Points scan_object(std::uint64_t seed, const Point& direction, std::size_t count, Random& random);

/// Two independent scans of one object, from directions 60 degrees apart.
Pair scans(std::uint64_t seed, std::size_t count, Model model = Model::Rigid);

/// `count` points along a lumpy closed curve, or spread over a lumpy object.
Points shape(std::uint64_t seed, int dimension, std::size_t count);

struct ShapeSettings {
  Model model = Model::Rigid;
  int dimension = 2;
  std::size_t count = 80;
  /// Outliers on each side, as a share of `count`. They cluster on opposite sides of the shape.
  double outliers = 0.5;
  double noise = 0.005;
};

/// The same points of a shape twice, with noise and outliers.
Pair shapes(std::uint64_t seed, const ShapeSettings& settings);

/// Points drawn from a normal distribution.
Points scatter(std::size_t count, int dimension, Random& random);

}  // namespace pcl::concave::generator
