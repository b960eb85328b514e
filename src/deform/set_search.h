#pragma once

#include "deform/task.h"

namespace pcl::concave {

/// Descends from many starts, and shakes the best fits. It proves nothing.
WarpsFound warp_sets(const WarpTask& task);

}  // namespace pcl::concave
