// Debian has no library for LAZ, E57 and some others, so the Python package brings the code that converts
// them.

#pragma once

#include <filesystem>
#include <functional>

#include "io/other_formats.h"
#include "io/point_table.h"

namespace pcl::concave::io {

using Path = std::filesystem::path;

inline constexpr const char* kCodecRoute = "pip install 'pcl-concave[formats]'";

/// The points of a LAZ file, as its header describes them.
struct CompressedPoints {
  std::string_view file;
  /// The record that says how they were compressed.
  std::string_view method;
  std::size_t start, count, point_size;
  /// The bytes of attributes that are not needed may be left with any value.
  Need need;
};
/// Takes the next few points, as LAS lays them out.
using TakePoints = std::function<void(std::string_view)>;
using Decompress = std::function<void(const CompressedPoints&, const TakePoints&)>;

/// Each throws std::invalid_argument with the cause.
struct Codecs {
  Decompress decompress;
  /// LAS as LAZ.
  std::function<std::string(const std::string&)> compress;
  /// The number of scans in an E57 file.
  std::function<std::size_t(const Path&)> count_scans;
  /// One of them, or all.
  std::function<PointTable(const Path&, std::optional<std::size_t>)> read_scans;
  /// PLY as E57.
  std::function<std::string(const std::string&)> to_e57;
  std::function<PointTable(const Path&, const OtherFormat&)> read_other;
  /// The WKT of a system that is named by its EPSG code.
  std::function<std::string(const std::string&)> look_up_system;
};

}  // namespace pcl::concave::io
