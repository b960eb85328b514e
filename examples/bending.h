#pragma once

// Seeded shapes that bend, with the true place of every point.

#include "meshes.h"

namespace pcl::concave::generator {

/// A smooth displacement by a sum of waves. It is not the library's model of one.
class Waves {
 public:
  /// For shapes about 2 units across, it moves each coordinate by about `size`.
  Waves(double size, int dimension, Random& random);

  Point operator()(const Point& point) const;
  Points operator()(Points points) const;

 private:
  struct Wave {
    Point direction, amplitude;
    double phase;
  };
  std::vector<Wave> waves_;
};

struct BentPair {
  /// The mean distance of the source's `shared` points from their places, in the target's radii.
  double error(const std::vector<std::array<double, 3>>& moved) const;

  Points source, target;
  /// Of each source point, in the target's frame.
  Points places;
  /// The source's first so many points lie on the target.
  std::size_t shared = 0;
};

/// Landmarks in a volume or an area, of which each side lacks a seventh and has a fifth as many strays.
BentPair bent_landmarks(std::uint64_t seed, int dimension, std::size_t count, double size);

/// Two scans of a lumpy object from one side, of which the target is bent.
BentPair bent_scans(std::uint64_t seed, std::size_t count, double size);

/// A closed lumpy mesh about 2 units across, with `rows` times twice as many vertices.
Mesh pebble(std::uint64_t seed, std::uint32_t rows);

}  // namespace pcl::concave::generator
