#pragma once

#include <ostream>

#include "io/codecs.h"

// Each function throws std::invalid_argument with the file's name and the cause.
namespace pcl::concave::io {

std::string extension_of(const Path& path);

/// Hands the file's contents to `parse`, and adds the file's name to what that throws.
void read_bytes(const Path& path, const std::function<void(std::string_view)>& parse);

/// The same for a file of text, which is decoded first.
void read_text(const Path& path, const std::function<void(std::string_view)>& parse);

/// `columns` chooses those of x, y and z, if the file is columns of text.
PointTable read_points(const Path& path, const Codecs& codecs = {}, std::string_view columns = {},
                       Need need = Need::Everything);

/// Throws unless the extension names a format that can hold all of the table.
void check_output_format(const PointTable& table, const Path& path, const Codecs& codecs = {});
/// The warnings say what the file lacks, or what its readers may get wrong.
Warnings write_points(PointTable table, const Path& path, const Codecs& codecs = {});
/// The same for a function that writes the format, or LAS in place of LAZ, or PLY in place of E57.
Warnings write_cloud_file(const Path& path, const Codecs& codecs,
                          const std::function<void(std::ostream&, Warnings&)>& write);

/// Throws if `path` is one of `others`, under any name, or cannot be written.
void check_destination(const Path& path, const std::vector<Path>& others);

/// Writes beside `path` and then renames, so that `path` never holds part of a file.
void write_whole(const Path& path, const std::function<void(std::ostream&)>& write);

}  // namespace pcl::concave::io
