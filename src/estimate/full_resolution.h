// Verifies the leading poses on the clouds' own points, where voxels leave doubt: among tied poses, along a
// slide, or between the faces of a sheet.

#pragma once

#include "estimate/surfaces.h"

namespace pcl::concave {

/// Leaves the hypotheses that the points do not refute, unless they say no more than voxels do.
/// Returns what it found, for the trace.
const char* conclude_at_full_resolution(const SurfaceEstimator& estimator, const DensePair& dense,
                                        HypothesisSet& hypotheses);

}  // namespace pcl::concave
