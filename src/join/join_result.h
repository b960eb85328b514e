#pragma once

#include "join/adjustment.h"
#include "join/linker.h"

namespace pcl::concave {

/// All but the time, in the caller's coordinates. `unit_factors` has those of the groups that need one.
JoinResult join_result_of(const Assembly& assembly, Linker& linker, const Adjustment& adjustment,
                          const std::map<std::size_t, double>& unit_factors);

}  // namespace pcl::concave
