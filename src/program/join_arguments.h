#pragma once

#include <pcl/concave/join_clouds.h>

#include "io/files.h"
#include "io/survey_points.h"

namespace pcl::concave::program {

struct JoinArguments {
  /// If not empty, the help or version to print instead of joining.
  std::string notice;
  /// Files and folders.
  std::vector<io::Path> scans;
  std::optional<io::Path> poses, marks, control, keep, calibration, output, graph, plot;
  /// The texts of reports that stand in for the files of `poses` and `keep`.
  std::optional<std::string> pose_report, kept_report;
  /// Besides those of the file and the options.
  std::vector<io::NamedMark> named_marks;
  std::optional<io::Path> crs;
  /// The names of scans that must not be linked.
  std::vector<std::array<std::string, 2>> no_link;
  std::string columns;
  /// For the page, which otherwise takes them from the coordinate system.
  std::string units;
  bool json = false;
  JoinOptions options;
};

/// Throws an exception whose message names the flag at fault.
JoinArguments parse_join_arguments(int count, const char* const* words);

}  // namespace pcl::concave::program
