#pragma once

#include "cloud/cloud.h"

namespace pcl::concave {

/// Reads the caller's colour or intensity for the points of `cloud`, as the mean of its channels. Values that
/// are not finite become the mean of the rest. If all are the same, the cloud gets none.
void gather_brightness(const AppearanceView& view, Cloud& cloud);

}  // namespace pcl::concave
