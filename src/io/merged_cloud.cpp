#include "io/merged_cloud.h"

#include <algorithm>

#include "io/conventions.h"
#include "io/formats.h"
#include "io/las_fields.h"
#include "io/las_writer.h"

namespace pcl::concave::io {
namespace {

/// Leaves only what each point has, with the coordinates first.
PointTable as_points(PointTable piece, std::string_view extension, Warnings& warnings) {
  for (const PlyElement& element : std::exchange(piece.ply_elements, {})) {
    if (element.count > 0 && element.name != "camera") piece.not_kept.push_back(description_of(element));
  }
  piece.height = 1;
  piece.has_viewpoint = false;
  piece.viewpoint = PointTable().viewpoint;
  check_format(piece, extension);
  piece = prepared_for(std::move(piece), extension, warnings);
  piece.ply_elements.clear();
  return piece;
}

/// The piece's field that goes in one of the merged cloud's, or -1.
int counterpart(const PointTable& piece, const PointTable& merged, std::size_t field) {
  if (field < 3) return piece.axes[field];
  const int found = piece.find(lower_case(merged.fields[field].name));
  return found >= 0 && piece.fields[found].count == merged.fields[field].count ? found : -1;
}

/// Gives `merged`, which has no points, a place for each of a piece's fields.
void make_room(const PointTable& piece, bool is_las, PointTable& merged, Warnings& warnings) {
  std::vector<Field> fields = merged.fields;
  for (int index = 0; index < static_cast<int>(piece.fields.size()); ++index) {
    const Field& field = piece.fields[index];
    const auto axis = std::find(piece.axes.begin(), piece.axes.end(), index) - piece.axes.begin();
    const int known = axis < 3 ? static_cast<int>(axis) : merged.find(lower_case(field.name));
    if (known < 0) {
      if (is_las) describe_new_field(field.name, field.type, merged);
      fields.push_back(field);
    } else if (fields[known].count != field.count || (is_las && !(fields[known].type == field.type))) {
      warnings.push_back("the scans differ in the type of " + excerpt(field.name) +
                         ", so some of its values may be lost");
    } else if (!(fields[known].type == field.type)) {
      fields[known].type = kDouble;
    }
  }
  merged.fields.clear();
  merged.stride = 0;
  for (const Field& field : fields) merged.add_field(field.name, field.type, field.count);
}

/// The first piece without its points. LAS keeps its fields, which its header describes.
PointTable layout_like(PointTable first, bool is_las) {
  const ScalarType type = first.fields[first.axes[0]].type;
  first.size = 0;
  first.records = {};
  first.labels.clear();
  first.ply_comments.clear();
  if (is_las) return first;
  PointTable layout = table_with_axes(Format::Text, type);
  layout.has_names = true;
  return layout;
}

/// Fields that the piece lacks are zero.
void conform(PointTable& piece, const PointTable& merged) {
  std::vector<FieldChange> changes;
  std::map<std::size_t, std::size_t> places;
  for (std::size_t index = 0; index < merged.fields.size(); ++index) {
    const Field& wanted = merged.fields[index];
    const int own = counterpart(piece, merged, index);
    if (own >= 0) places[own] = index;
    // Without a field to come from, a change holds one number.
    for (std::size_t n = 0; n < (own >= 0 ? 1 : wanted.count); ++n)
      changes.push_back(
          {wanted.name, wanted.type, own >= 0 ? std::optional(piece.fields[own]) : std::nullopt});
  }
  piece.rearrange(changes);
  piece.fields = merged.fields;
  piece.axes = merged.axes;
  for (auto& [cell, text] : std::exchange(piece.labels, {}))
    piece.labels[{cell.first, places[cell.second]}] = text;
}

void write_pieces(std::size_t count, const std::function<PointTable(std::size_t)>& piece_at,
                  std::string_view extension, std::ostream& out, Warnings& warnings) {
  const Format format = output_format(extension);
  const bool is_las = format == Format::Las;
  PointTable merged;
  LasWriter las;
  std::size_t total = 0;
  for (std::size_t at = 0; at < count; ++at) {
    const PointTable piece = as_points(piece_at(at), extension, warnings);
    if (at == 0) merged = layout_like(piece, is_las);
    make_room(piece, is_las, merged, warnings);
    if (is_las) las.count(piece);
    total += piece.size;
  }

  // With no records, a table is written as its header alone.
  merged.size = format == Format::Text ? 0 : total;
  if (is_las) las.begin(merged, out, warnings);
  if (format == Format::Pcd) write_pcd(merged, out);
  if (format == Format::Ply) write_ply(merged, out);
  if (extension == ".pts") out << total << '\n';
  if (format == Format::Text && extension != ".pts")
    write_columns(merged, output_separator(extension), false, out);
  for (std::size_t at = 0; at < count; ++at) {
    Warnings repeated;
    PointTable piece = as_points(piece_at(at), extension, repeated);
    conform(piece, merged);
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
  if (total != 0) reject("a scan changed while it was being written");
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
