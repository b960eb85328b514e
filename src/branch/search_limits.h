#pragma once

#include <pcl/concave/options.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace pcl::concave {

struct SearchLimits {
  double relative_tolerance = 0;
  double absolute_tolerance = 0;
  /// Regions to bound after the initial ones.
  std::size_t nodes = SIZE_MAX;
  /// Beyond this many waiting regions the search goes depth first, which needs next to no memory.
  std::size_t queue_size = std::size_t{1} << 20U;

  /// A region whose bound reaches this cannot improve on `energy` by more than the tolerance.
  double cutoff(double energy) const {
    return std::isfinite(energy) ? energy * (1 - relative_tolerance) - absolute_tolerance : HUGE_VAL;
  }
};

/// The caller's limits for this many pairs, in normalised units. `nodes` applies if the caller set none.
inline SearchLimits limits_for(const Options& options, int pairs, std::size_t nodes) {
  // Below this, for each pair, the costs' float rounding would keep the gap from ever closing.
  constexpr double kLeastTolerance = 1e-10;
  return {options.tolerance, pairs * std::max(kLeastTolerance, std::pow(options.tolerance_distance, 2)),
          options.node_limit.value_or(nodes)};
}

}  // namespace pcl::concave
