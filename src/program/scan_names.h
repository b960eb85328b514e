#pragma once

#include "io/scan_files.h"

namespace pcl::concave::program {

/// Its path, and its index if the file has several scans.
std::string label_of(const io::ScanFile& file);

/// The positions of the paths that a user may mean by `name`: the one that is that file, or else all that end
/// in its name.
std::vector<std::size_t> positions_named(const io::Path& name, const std::vector<std::string>& paths);

/// For each of the scans that a report has listed, its position among the present ones, if it has one.
std::vector<std::optional<std::size_t>> positions_of(const std::vector<std::string>& listed,
                                                     const std::vector<std::string>& present);

}  // namespace pcl::concave::program
