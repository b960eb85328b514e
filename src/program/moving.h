#pragma once

#include "io/files.h"

namespace pcl::concave::program {

/// What pcl_concave_move is asked to do.
struct MoveArguments {
  io::Path input, output;
  /// In a join's report, the scan whose transform applies, if that is not the input itself.
  std::optional<io::Path> scan;
  /// The coordinate system of the output, if it is not the report's.
  std::optional<io::Path> crs;
  std::string columns;
};

struct Moved {
  io::Warnings warnings;
  /// The pair converged, or the scan is in the join's main group.
  bool is_conclusive = true;
};

/// The text of a saved report. Throws if `output` would replace it.
std::string read_report(const io::Path& path, const io::Path& output);

/// Moves a file by the JSON report of either program, as their --output does.
Moved move_file(std::string_view report, const MoveArguments& arguments, const io::Codecs& codecs);

}  // namespace pcl::concave::program
