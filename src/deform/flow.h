#pragma once

#include "deform/basis.h"
#include "support/control.h"

namespace pcl::concave {

/// The deformation itself if it does not fold. Otherwise a flow of several small steps, none of which folds,
/// that takes the `anchors` to the same places as nearly as it can. Each step has at most `rank` modes.
Deformation unfolded(const Deformation& deformation, const Points& anchors, int rank, int dimension,
                     const Control& control);

}  // namespace pcl::concave
