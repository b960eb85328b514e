#pragma once

#include <filesystem>
#include <functional>
#include <ostream>

#include "io/point_table.h"

// Each function throws std::invalid_argument with the file's name and the cause.
namespace pcl::concave::io {

using Path = std::filesystem::path;

std::string extension_of(const Path& path);

/// Hands the file's contents to `parse`, and adds the file's name to what that throws.
void read_bytes(const Path& path, const std::function<void(std::string_view)>& parse);

/// Converters for LAZ and E57, which the Python package brings. They throw std::invalid_argument.
struct Codecs {
  /// The file as LAS or PLY.
  std::function<std::string(const Path&)> decode;
  /// LAS as LAZ.
  std::function<std::string(const std::string&)> compress;
  /// The number of scans in an E57 file, and one of them as PLY.
  std::function<std::size_t(const Path&)> count_scans = nullptr;
  std::function<std::string(const Path&, std::size_t)> decode_scan = nullptr;
};

/// `columns` chooses those of x, y and z, if the file is columns of text.
PointTable read_points(const Path& path, const Codecs& codecs = {}, std::string_view columns = {});

/// Throws unless the extension names a format that can hold all of the table.
void check_output_format(const PointTable& table, const Path& path, const Codecs& codecs = {});
/// The warnings say what the file lacks, or what its readers may get wrong.
Warnings write_points(PointTable table, const Path& path, const Codecs& codecs = {});
/// The same for a function that writes the format, or LAS in place of LAZ.
Warnings write_cloud_file(const Path& path, const Codecs& codecs,
                          const std::function<void(std::ostream&, Warnings&)>& write);

/// Throws if `path` is one of `others`, under any name, or cannot be written.
void check_destination(const Path& path, const std::vector<Path>& others);

/// Writes beside `path` and then renames, so that `path` never holds part of a file.
void write_whole(const Path& path, const std::function<void(std::ostream&)>& write);

}  // namespace pcl::concave::io
