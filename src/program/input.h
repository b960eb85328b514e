#pragma once

#include <pcl/concave/register_clouds.h>

#include "io/file_geometry.h"
#include "io/files.h"

namespace pcl::concave::program {

/// One side of a registration.
struct Input {
  /// `label` stands for it in warnings.
  Input(io::PointTable read, const std::string& label);

  CloudView view() const {
    CloudView whole = prepared ? *prepared : geometry.view();
    whole.in_degrees = in_degrees;
    return whole;
  }

  /// The file that it came from, if any.
  std::optional<io::Path> path;
  /// For plots.
  std::string name;
  io::FileGeometry geometry;
  io::PointTable table;
  std::optional<PreparedCloud> prepared;
  io::Warnings warnings;
  bool in_degrees, is_text;
};

/// Unless it is `to_be_written`, its table keeps only the coordinate system.
Input read_input(const io::Path& path, const io::Codecs& codecs, bool to_be_written,
                 std::string_view columns);

/// Warnings about the coordinates of one file, for which `label` stands.
io::Warnings doubts_about(const io::PointTable& table, const std::string& label);

/// Warnings about two files together.
io::Warnings differences_between(const Input& source, const Input& target);

/// Adds what only the files can tell: which points they withheld, and that their columns may be in another
/// order.
Result with_what_files_say(Result result, const Input& source, const Input& target);

}  // namespace pcl::concave::program
