#pragma once

#include "join/scan_set.h"

namespace pcl::concave {

/// For each scan that takes part, at most `count` of the others, the likeliest to show the same place first.
std::vector<std::vector<std::size_t>> rank_partners(const ScanSet& scans, std::size_t count,
                                                    const Control& control);

}  // namespace pcl::concave
