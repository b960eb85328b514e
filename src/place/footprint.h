#pragma once

#include "place/page.h"
#include "place/relief.h"

namespace pcl::concave {

/// The bit of a page for walls of this bearing, which may be any number of half turns.
inline std::uint8_t bit_of_bearing(float bearing) {
  return 1U << std::min(Page::kBearings - 1,
                        static_cast<int>((bearing - std::floor(bearing)) * Page::kBearings));
}

/// What a levelled scan expects of a page: marks where something stands in it, and none over its open ground.
struct Footprint {
  /// The marks are about the scan's centre, and `cell` is a coarse one.
  Footprint(const Marks& marks, double cell);

  /// For each of so many even turns about z. Empty if too little stands in the scan to tell places apart.
  std::vector<Expectation> coarse, fine;
};

}  // namespace pcl::concave
