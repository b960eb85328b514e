#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/lanes.h"

namespace pcl::concave {

/// A tally is searched in runs of this many entries.
inline constexpr std::size_t kTallyRun = 512;

/// The highest entry of each run. The tally holds whole runs.
void find_run_maxima(const LaneVector<std::uint16_t>& tally, std::vector<std::uint16_t>& maxima);

}  // namespace pcl::concave
