#pragma once

#include <pcl/concave/options.h>

#include "io/files.h"

namespace pcl::concave::program {

/// A 4x4 matrix row by row, with or without its last row, or a report written by --json.
Transform read_transform(const io::Path& path);

}  // namespace pcl::concave::program
