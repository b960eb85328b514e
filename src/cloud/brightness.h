#pragma once

#include "cloud/cloud.h"

namespace pcl::concave {

/// Reads the caller's colour or intensity for some points, as the mean of its channels. Values that
/// are not finite become the mean of the rest. If all are the same, it gives none.
std::vector<float> brightness_of(const AppearanceView& view, const std::vector<std::size_t>& points);

}  // namespace pcl::concave
