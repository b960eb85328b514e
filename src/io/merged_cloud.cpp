#include "io/merged_cloud.h"

#include <algorithm>

#include "io/formats.h"
#include "io/las_writer.h"
#include "io/merge_schema.h"

namespace pcl::concave::io {
namespace {

constexpr const char* kChanged = "a scan changed while it was being written";

bool have_same_fields(const PointTable& one, const PointTable& other) {
  return std::equal(one.fields.begin(), one.fields.end(), other.fields.begin(), other.fields.end(),
                    [](const Field& a, const Field& b) { return a.type == b.type && a.count == b.count; });
}

void write_pieces(std::size_t count, const std::function<PointTable(std::size_t)>& piece_at,
                  std::string_view extension, std::ostream& out, Warnings& warnings) {
  const Format format = output_format(extension);
  if (holds_landmarks(format)) reject("a list of landmarks cannot hold several scans");
  const bool is_las = format == Format::Las;
  MergeSchema schema{std::string(extension)};
  LasWriter las;
  std::size_t total = 0;
  for (std::size_t at = 0; at < count; ++at) {
    PointTable piece = piece_at(at);
    if (is_las) las.count(piece);
    total += piece.size;
    schema.add(std::move(piece));
  }
  PointTable merged = schema.settle();

  // With no records, a table is written as its header alone.
  merged.size = format == Format::Text ? 0 : total;
  if (is_las) las.begin(merged, out, warnings);
  if (format == Format::Pcd) write_pcd(merged, out);
  if (format == Format::Ply) write_ply(merged, out);
  if (extension == ".pts") out << total << '\n';
  if (format == Format::Text && extension != ".pts") {
    merged.format = Format::Text;  // Which keeps its header in any form of text.
    write_columns(merged, output_separator(extension), false, out);
  }
  for (std::size_t at = 0; at < count; ++at) {
    PointTable piece = schema.conformed(piece_at(at), warnings);
    if (!have_same_fields(piece, merged)) reject(kChanged);
    piece.has_names = false;
    total -= piece.size;
    if (is_las) {
      las.write(piece, out);
    } else if (format == Format::Text) {
      write_columns(piece, output_separator(extension), false, out);
    } else {
      out.write(piece.records.data(), static_cast<std::streamsize>(piece.records.size()));
    }
  }
  if (total != 0) reject(kChanged);
  if (is_las) las.end(out);
}

}  // namespace

Warnings write_merged(std::size_t count, const std::function<PointTable(std::size_t)>& piece_at,
                      const Path& path, const Codecs& codecs) {
  Warnings warnings = write_cloud_file(path, codecs, [&](std::ostream& out, Warnings& found) {
    write_pieces(count, piece_at, extension_of(path), out, found);
  });
  std::sort(warnings.begin(), warnings.end());
  warnings.erase(std::unique(warnings.begin(), warnings.end()), warnings.end());
  return warnings;
}

}  // namespace pcl::concave::io
