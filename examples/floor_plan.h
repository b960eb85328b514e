#pragma once

// A seeded storey of offices in 2D, and a laser that sweeps it.

#include "generator.h"

namespace pcl::concave::generator {

/// Wings 40 units long that lie side by side. Each is a corridor between two rows of rooms.
class FloorPlan {
 public:
  /// In a `hotel`, all rooms of a row are alike and empty.
  explicit FloorPlan(std::uint64_t seed, int wings = 1, bool hotel = false);

  /// Along the walls, 0.05 units apart. The furniture is not on the plan.
  Points map() const;
  /// A full turn of 360 beams from inside a room, in the plan's frame.
  Points sweep(std::size_t room, Random& random) const;
  std::size_t rooms() const { return rooms_.size(); }

 private:
  using Place = Eigen::Vector2d;
  using Line = std::pair<Place, Place>;

  /// A row of rooms from the corridor's wall at y = `front` to their back wall.
  void add_row(double front, double back, bool hotel, Random& random);

  std::vector<Line> walls_, furniture_;
  std::vector<Eigen::AlignedBox2d> rooms_;
};

}  // namespace pcl::concave::generator
