#pragma once

#include "io/files.h"

namespace pcl::concave::program {

/// The positions of the paths that a user may mean by `name`: the one that is that file, or else all that end
/// in its name.
std::vector<std::size_t> positions_named(const io::Path& name, const std::vector<std::string>& paths);

}  // namespace pcl::concave::program
