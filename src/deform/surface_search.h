#pragma once

#include "deform/sampled_surface.h"
#include "deform/task.h"

namespace pcl::concave {

/// Descends from many starts, stiffly at first. It proves nothing.
WarpsFound warp_surfaces(const WarpTask& task, const SampledSurface& source, const SampledSurface& target);

}  // namespace pcl::concave
