#pragma once

#include "join/named_points.h"
#include "join/pair_runner.h"

namespace pcl::concave {

/// Merges the groups that share enough named points, and refines each such seam on the scans' surfaces where
/// those agree with the marks.
void link_by_marks(Assembly& assembly, const NamedPoints& points, PairRunner& runner);

/// For the groups that share named points and are still apart, the cause.
std::vector<std::string> failures_of_marks(const Assembly& assembly, const NamedPoints& points);

}  // namespace pcl::concave
