#pragma once

#include "meshes.h"

namespace pcl::concave::generator {

/// A room of 6 by 4.5 metres with a sofa, a dining table, chairs, shelves and a lamp. It has no ceiling, and
/// its walls at x = 6 and y = 0 are left out, so that one can look in.
Mesh living_room();

/// That room from two places. The target is in the room's frame, and the source in its own scanner's.
Pair living_room_scans();

}  // namespace pcl::concave::generator
