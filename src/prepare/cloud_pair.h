#pragma once

#include "model/motion.h"
#include "support/control.h"

namespace pcl::concave {

/// The clouds as the seeds see them. The source should not be much the larger.
struct CloudPair {
  const Points& source;
  const Points& target;
  Motion motion;
  int shape_dimension;
  const Control& control;
};

}  // namespace pcl::concave
