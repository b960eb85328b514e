#pragma once

#include "io/scan_files.h"

namespace pcl::concave::io {

/// Takes out of a folder's scans the files that are none: notes, poses, short tables, and models that were
/// merged from the others. The warnings name them.
Warnings drop_side_files(std::vector<ScanFile>& scans, const Codecs& codecs);

/// How many scans were merged into a table, by its field `scan`. Nothing if that holds no such numbers.
std::optional<std::size_t> count_merged_scans(const PointTable& table);

}  // namespace pcl::concave::io
