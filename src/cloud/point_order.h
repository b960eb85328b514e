#pragma once

#include <cstdint>

#include "cloud/cloud.h"

namespace pcl::concave {

/// The indices of all distinct points that `pose` leaves finite, so that near ones follow each other. Of
/// equal points it has the first.
std::vector<std::uint32_t> distinct_in_space_order(const CloudView& view, const Pose& pose);

}  // namespace pcl::concave
