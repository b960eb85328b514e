#pragma once

#include <pcl/concave/options.h>

#include "io/files.h"

namespace pcl::concave::program {

/// A 4x4 matrix row by row, with or without its last row, or a report written by --json.
Transform read_transform(const io::Path& path);
/// The same for several, one after another, or for those in the report of a join.
std::vector<Transform> read_transforms(const io::Path& path, std::size_t count);

}  // namespace pcl::concave::program
