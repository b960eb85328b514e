// A seeded city whose streets look alike, and the sweeps of a car's lidar in it.

#pragma once

#include "support/scenes.h"

namespace pcl::concave::test {

/// Square blocks on a grid, 80 metres apart. Each has the houses of one of a few designs, and its own cars,
/// poles and trees.
class City {
 public:
  /// So many blocks along each side. Without furniture of their own, all are exact copies.
  City(std::uint64_t seed, int blocks, bool own_furniture = true, std::size_t designs = 3);

  /// So many points, evenly on the streets, walls and roofs, with 2 cm of noise.
  Points map(std::size_t points, Random& random) const;
  /// One sweep of 32 beams from somewhere in a street, out of place, when a third of the cars have gone and
  /// as many others have come.
  generator::Pair sweep(Random& random) const;
  /// One sweep from this place, in the city's frame.
  Points sweep_from(const Point& eye, int beams, int columns, Random& random) const;

 private:
  struct Thing {
    Eigen::AlignedBox3d box;
    bool is_car = false, is_mapped = true;
  };

  double side_;
  std::vector<Thing> things_;
};

}  // namespace pcl::concave::test
