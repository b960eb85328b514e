#pragma once

#include "io/files.h"

namespace pcl::concave::io {

/// Writes the points of all pieces as one cloud, with every field that any of them has. It asks for each
/// piece twice, and holds only one at a time.
Warnings write_merged(std::size_t count, const std::function<PointTable(std::size_t)>& piece_at,
                      const Path& path, const Codecs& codecs);

}  // namespace pcl::concave::io
