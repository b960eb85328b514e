#pragma once

// Seeded rooms, and pairs of scans.

#include "floor_plan.h"
#include "meshes.h"

namespace pcl::concave::test {

using generator::bracket, generator::Mesh, generator::sampled_all_round, generator::scan, generator::Scanner,
    generator::town;

/// A room around the origin, 6 by 5 by 2.6 units with its floor at z = 0, with furniture along its walls.
Mesh furnished_room(std::uint64_t seed);

/// The pair that results from moving `source` off `target` at random.
generator::Pair scrambled(const Points& source, Points target, Random& random);

/// Two views of a furnished room from near its middle, whose headings are `apart` radians apart. Each is 1.3
/// radians wide.
generator::Pair room_views(std::uint64_t seed, double apart);

/// Two sweeps of a 2D laser in a room with a few boxes, of which some were moved in between.
generator::Pair laser_scans(std::uint64_t seed, int moved_boxes = 0);

/// A laser's sweep of one room, in a frame of its own, and the whole plan.
generator::Pair lost_in(const generator::FloorPlan& plan, std::size_t room, Random& random);

}  // namespace pcl::concave::test
