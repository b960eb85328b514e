#pragma once

#include "place/footprint.h"
#include "support/control.h"
#include "support/distinct_poses.h"

namespace pcl::concave {

/// The plan of all that stands in a map. A footprint is tried on every cell of it and at every turn, which
/// takes about a millisecond for each page.
class PlaceIndex {
 public:
  /// Those marks of one part of the map that a plan shows, and the bounds of all.
  struct Part {
    Part() = default;
    explicit Part(const Marks& marks);

    Marks standing;
    Eigen::AlignedBox3f bounds;
  };

  /// `cell` is a coarse one.
  PlaceIndex(const std::vector<Part>& parts, double cell, const Control& control);

  /// Turns about z and shifts in x and y, each with the share of the footprint's expectations that it meets.
  std::vector<ScoredPose> places_of(const Footprint& footprint, const Control& control) const;

 private:
  double cell_;
  std::vector<Page> pages_;
};

}  // namespace pcl::concave
