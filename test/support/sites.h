// Seeded pairs from places where the plain reading of the scans misleads.

#pragma once

#include "support/scenes.h"

namespace pcl::concave::test {

/// Two passes along 12 units of straight track, in which only one mast shows the place and the heading.
generator::Pair railway(std::uint64_t seed);

/// Two views of a bracket on a table that is fifty times its area, from one camera. The table has turned.
generator::Pair part_on_turntable(std::uint64_t seed);

/// A scan of trunks and low branches from the ground, and one of the same wood's crowns from the air.
generator::Pair forest_from_below(std::uint64_t seed);

/// Two surveys of hills 1,000 units wide. In between, the `share` of the ground that has the least x has sunk
/// by 4 units.
generator::Pair sunken_hills(std::uint64_t seed, double share);

/// A scan of one room, and the model of its storey. The pair's target is the model's vertices.
struct RoomInBuilding {
  Mesh model;
  generator::Pair pair;
};
/// The scanner sees the `whole` room, or else one corner of it with a door.
RoomInBuilding room_in_building(std::uint64_t seed, bool whole);

}  // namespace pcl::concave::test
