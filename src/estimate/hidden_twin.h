#pragma once

#include <optional>

#include "estimate/surfaces.h"

namespace pcl::concave {

/// Two scans of a box on a floor fit best with its sides laid on each other, even if they show opposite
/// ones. So if either shows a plain thing whose top is symmetric, and nothing speaks against the source
/// being half a turn round it, this gives that pose.
std::optional<Pose> hidden_twin(const SurfaceEstimator& estimator, const Hypothesis& winner);

}  // namespace pcl::concave
