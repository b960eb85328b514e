#pragma once

#include "search/pipeline.h"

namespace pcl::concave {

/// Settles a doubt by what stands on the large planes, as a part does on a table or a mast beside a track.
///
/// Such planes take up nearly all voxels, and fit in many poses. So the points off them are registered alone,
/// at a resolution of their own. Gives whether `whole` was left with their poses.
bool settle_by_details(Pipeline& whole);

}  // namespace pcl::concave
