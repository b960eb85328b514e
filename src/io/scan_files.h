#pragma once

#include "io/files.h"

namespace pcl::concave::io {

/// One scan: a whole file, or one of several in a PTX or E57 file.
struct ScanFile {
  /// It is in the file's frame, and has its own viewpoint.
  PointTable read(const Codecs& codecs, Need need) const;

  Path path;
  /// From 0, if the file has several.
  std::optional<std::size_t> index = std::nullopt;
  /// Its bytes in a PTX file.
  std::size_t offset = 0, length = 0;
  /// As for read_points().
  std::string columns = {};
};

/// Whether a file of a folder would be taken for a scan.
bool is_scan_file(const Path& path);

/// The scans of a file, or of a folder's files in the order of their names. The warnings name those that look
/// like scans and are none. A file that cannot be read counts as one scan, and reading that says why.
std::vector<ScanFile> scans_in(const Path& path, const Codecs& codecs, const std::string& columns,
                               Warnings& warnings);

}  // namespace pcl::concave::io
