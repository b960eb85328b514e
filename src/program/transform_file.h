#pragma once

#include <pcl/concave/join_clouds.h>

#include "io/files.h"
#include "program/json.h"

namespace pcl::concave::program {

/// A 4x4 matrix row by row, with or without its last row, or a report written by --json.
Transform read_transform(const io::Path& path);
/// Gives the options the poses that a report has for the named scans. If it names none of them, they go by
/// position.
void take_rough_poses(const Json& report, const std::vector<std::string>& scans, JoinOptions& options);
/// Gives the options a pose for each of the named scans, from any form of parse_poses() or a join's report.
void read_rough_poses(const io::Path& path, const std::vector<std::string>& scans, JoinOptions& options);

}  // namespace pcl::concave::program
