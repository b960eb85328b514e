#pragma once

#include <pcl/concave/join_clouds.h>

#include "io/files.h"

namespace pcl::concave::program {

struct JoinArguments {
  /// If not empty, the help or version to print instead of joining.
  std::string notice;
  /// Files and folders.
  std::vector<io::Path> scans;
  std::optional<io::Path> poses, calibration, output, graph, plot;
  /// The text of a report that stands in for the file of `poses`.
  std::optional<std::string> pose_report;
  /// The names of scans that must not be linked.
  std::vector<std::array<std::string, 2>> no_link;
  std::string columns;
  bool json = false;
  JoinOptions options;
};

/// Throws an exception whose message names the flag at fault.
JoinArguments parse_join_arguments(int count, const char* const* words);

}  // namespace pcl::concave::program
