#pragma once

// Seeded sets of scans with known poses, for joining.

#include <pcl/concave/join_clouds.h>

#include "generator.h"

namespace pcl::concave::generator {

struct Survey {
  /// Adds points of the scene, in a frame that `model` chooses at random.
  void add(const Points& seen, Model model, int dimension, Random& random);
  void shuffle(Random& random);
  std::vector<CloudView> views() const;

  /// The RMS distance between where a transform and the truth put one scan in another's frame.
  double error(const Transform& transform, std::size_t source, std::size_t target) const;
  /// For each scan, that of its pose in its group.
  std::vector<double> errors(const JoinResult& result) const;

  std::vector<Points> scans;
  std::vector<Pose> scene_from_scan;
};

/// Views from all round a lumpy object, about 2 units across.
Survey turntable(std::uint64_t seed, std::size_t count, std::size_t points = 5000);

/// Eight views of living_room(), each of about a third of it. The first is in the room's frame.
Survey living_room_tour();

/// Tiles of town() that are 80 units wide and 35 apart, back and forth along strips of `per_strip`.
Survey flight(std::uint64_t seed, std::size_t count, std::size_t per_strip, Model model = Model::Rigid);

}  // namespace pcl::concave::generator
