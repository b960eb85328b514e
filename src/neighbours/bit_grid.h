#pragma once

#include <cstdint>

#include "neighbours/surfel_lanes.h"

namespace pcl::concave {

/// A bit for each cell of a box, x running fastest. None in its outermost layer is set.
struct BitGrid {
  std::array<int, 3> sides{};
  std::vector<std::uint32_t> words;
};

/// A bit for each sample of a block, which is set if its cell's is. `into_cells` moves the samples there.
std::uint64_t read_bits(const BitGrid& grid, const PointColumns& samples, int block,
                        const LanePose& into_cells);

}  // namespace pcl::concave
