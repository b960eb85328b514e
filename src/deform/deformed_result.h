#pragma once

#include "deform/framing.h"

namespace pcl::concave {

/// Registers clouds of which the source may bend. The problem must be in the caller's order. docs/method.md
/// describes each step.
Result deformed_result(const Problem& problem, const Options& options,
                       const std::function<RigidStarts()>& search, BatchSolver& solver);

}  // namespace pcl::concave
