#pragma once

#include "join/adjustment.h"
#include "join/linker.h"

namespace pcl::concave {

/// All that a join has found.
struct JoinFindings {
  const Assembly& assembly;
  const NamedPoints& points;
  const KeptScans& kept;
  const LinkFits& fits;
  const Adjustment& adjustment;
  /// For the groups that are in other units, what brings them to the others'.
  const std::map<std::size_t, double>& unit_factors;
};

/// In the caller's coordinates.
JoinResult join_result_of(const JoinFindings& found, Linker& linker, const JoinOptions& options);

}  // namespace pcl::concave
