// Verifies the leading poses on the clouds' own points, where voxels leave doubt: among tied poses, along a
// slide, or between the faces of a sheet.

#pragma once

#include <optional>

#include "decide/decision.h"
#include "estimate/estimator.h"

namespace pcl::concave {

/// Nothing if there is no such doubt. Otherwise the sheets of the source and of the target, if any.
std::optional<std::array<Sheet, 2>> sheets_if_in_doubt(const Estimator& estimator,
                                                       const HypothesisSet& hypotheses);

/// Concludes the hypotheses with those that the points do not refute, unless they say no more than voxels do.
/// Returns what it found, for the trace.
const char* conclude_at_full_resolution(const Estimator& estimator, const DensePair& dense,
                                        HypothesisSet& hypotheses);

/// Concludes them as they stand, noting whether the rivals are twins.
void conclude_with_twins(const Estimator& estimator, HypothesisSet& hypotheses);

}  // namespace pcl::concave
