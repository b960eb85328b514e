#pragma once

#include "io/codecs.h"

namespace pcl::concave::python {

/// Calls into pcl_concave._laz and pcl_concave._e57, from any thread.
extern const io::Codecs kCodecs;

}  // namespace pcl::concave::python
