#pragma once

// Seeded parts as meshes, a scanner that looks at them, and a town.

#include "generator.h"

namespace pcl::concave::generator {

struct Mesh {
  /// Adds a solid between two heights, over an outline that runs anticlockwise and may be concave.
  void add_prism(const std::vector<Eigen::Vector2d>& outline, double bottom, double top,
                 const Pose& place = Pose::Identity());
  void add_box(const Point& low, const Point& high, const Pose& place = Pose::Identity());

  Mesh moved(const Pose& pose) const { return {generator::moved(vertices, pose), corners, sizes}; }
  CloudView view() const;

  Points vertices;
  std::vector<std::uint32_t> corners, sizes;
};

/// A bracket with a boss and a rib, about 2 units across, with 30 vertices and no symmetry.
Mesh bracket(std::uint64_t seed);

struct Scanner {
  Point eye, aim;
  /// The tangent of half the field of view.
  double width = 0.6;
  /// Along each ray.
  double noise = 0.002;
  std::size_t points = 12'000;
};

/// The first hits of random rays. The mesh must fill a fair share of the view.
Points scan(const Mesh& mesh, const Scanner& scanner, Random& random);

/// How far each of some unit rays from one eye goes before it hits the mesh. It is infinite if it misses.
std::vector<double> ranges_from(const Point& eye, const Points& rays, const Mesh& mesh);

/// Points from all over the faces.
Points sampled_all_round(const Mesh& mesh, std::size_t count, double noise, Random& random);

/// Up to `count` copies of a part about 2 units across, strewn in two layers in an open bin of 8 by 6 units,
/// and a scan of that from above.
struct Bin {
  Points scan;
  std::vector<Pose> scan_from_part;
};
Bin filled_bin(const Mesh& part, std::size_t count, double noise, Random& random);

/// The square of an endless hilly town that has this corner and side, seen from the air at one point to a
/// square unit. Its houses are 10 to 25 units wide.
Points town(std::uint64_t seed, const Eigen::Vector2d& corner, double side, Random& random);

}  // namespace pcl::concave::generator
