#pragma once

#include <cstdint>
#include <vector>

#include "model/motion.h"
#include "neighbours/nearest_grid.h"
#include "surface/point_set.h"

namespace pcl::concave {

/// Poses for sets of points. A base, which is a pair or a triangle of source points, is laid on every
/// congruent one in the target, and each pose is scored by how close the base's neighbours then land.
class CongruentBases {
 public:
  struct Seeds {
    /// The best few poses, best first.
    std::vector<Pose> poses;
    /// Source points near the base, nearest first. The poses are most accurate there.
    std::vector<int> around;
  };

  CongruentBases(const PointSet& source, const PointSet& target, const NearestGrid& target_grid,
                 const Motion& motion, const Control& control);

  /// How many of `wanted` bases to try. Each costs more on a large set, whose points are likelier to be
  /// paired.
  std::size_t affordable(std::size_t wanted) const;

  /// Tries the base that `seed` picks.
  Seeds try_base(std::uint64_t seed, int round) const;

 private:
  class Ranking;
  void lay_pair(const Point& first, const Point& second, double noise, Ranking& ranking) const;
  void lay_triangle(const Point& first, const Point& second, const Point& third, double noise,
                    Ranking& ranking) const;
  /// Calls visit(from, to, scale, tolerance) for each target pair that an edge of this length can lie on.
  template <class Visit>
  void for_each_target_edge(const Point& first, double length, double noise_in_spacings,
                            const Visit& visit) const;

  const PointSet& source_;
  const PointSet& target_;
  const NearestGrid& target_grid_;
  Motion motion_;
  int neighbour_count_;
  /// How far a point may be from where a base puts it in the first round, in spacings.
  double noise_;
  /// The target points that a base's first point is laid on, and the neighbours of each.
  std::vector<int> anchors_;
  std::vector<std::vector<PointSet::Neighbour>> anchor_neighbours_;
  /// For no partner, and then for each target point: its place, and one over the square of its reach.
  std::vector<Eigen::Vector4f> gain_table_;
};

}  // namespace pcl::concave
