#include "io/formats.h"

#include <algorithm>

#include "io/conventions.h"
#include "io/coordinate_system.h"
#include "io/faces.h"
#include "io/las_layout.h"
#include "io/markups.h"
#include "io/other_formats.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {
namespace {

bool is_colmap(std::string_view text, std::string_view name) {
  if (text.substr(0, 4096).find("POINT3D_ID, X, Y, Z") != std::string_view::npos) return true;
  // Without its comments it shows by the name, unless that was given to plain columns.
  Words row;
  return name == "points3d.txt" && LineReader(text).next_uncommented(row) && row.size() >= 8 &&
         parse_count(row[0]);
}

void warn_of_losses(const PointTable& table, Format format, Warnings& warnings) {
  std::vector<std::string> lost = table.not_kept;
  if (format != table.format && !table.native.description.empty()) lost.push_back(table.native.description);
  if (format != Format::Las && !table.coordinate_system.empty()) lost.emplace_back("the coordinate system");
  for (const PlyElement& element : table.ply_elements) {
    const bool kept = format == Format::Ply || element.count == 0 || element.name == "camera" ||
                      (element.name == "face" && (format == Format::Stl || format == Format::Obj));
    if (!kept) lost.push_back(description_of(element));
  }
  for (const std::string& part : lost) warnings.push_back("it lacks " + part);
}

/// The Python package makes E57 of a PLY file that has only points, and the coordinate system as a comment.
PointTable on_the_way_to_e57(PointTable table, Warnings& warnings) {
  table.ply_comments.clear();
  if (std::string wkt = wkt_of(table.coordinate_system); !wkt.empty()) {
    std::replace_if(
        wkt.begin(), wkt.end(), [](char letter) { return letter == '\n' || letter == '\r'; }, ' ');
    table.ply_comments = "comment " + wkt + '\n';
  }
  if (!table.ply_comments.empty()) table.coordinate_system.clear();
  warn_of_losses(table, Format::Other, warnings);
  table.ply_elements.clear();
  if (table.format == Format::Ply) table.format = Format::Other;
  Warnings about_readers_of_ply;
  return for_format(std::move(table), Format::Ply, about_readers_of_ply);
}

}  // namespace

PointTable parse_points(std::string_view bytes, std::string_view name, std::string_view columns) {
  const std::string_view extension = name.substr(std::min(name.size(), name.rfind('.')));
  if (is_e57(bytes)) reject("E57 is read by the pcl_concave_align that this installs: ", kCodecRoute);
  if (is_las(bytes)) return parse_las(bytes);
  if (extension == ".las" || extension == ".laz") reject("a LAS file must start with \"LASF\"");
  if (extension == ".e57") reject("an E57 file must start with \"ASTM-E57\"");
  if (extension == ".stl") return parse_stl(bytes);
  refuse_other_formats(bytes, extension);

  std::string storage;
  const std::string_view text = decode_text(bytes, storage);
  LineReader lines(text);
  Words first;
  if (!lines.next_words(first)) reject("the file is empty");
  if (lower_case(first[0]) == "ply" && first.size() == 1) return parse_ply(text);
  if (extension == ".ply") reject("a PLY file must start with the line \"ply\"");
  if (extension == ".pcd" || text.substr(0, 6) == "# .PCD") return parse_pcd(text);
  if (extension == ".bin" && !is_text(bytes)) return parse_kitti(bytes);
  if (text.substr(0, 4096).find('\0') != std::string_view::npos)
    reject(
        "the file is binary, but in no format that its start or its name shows. If it is text, save it as "
        "UTF-8, ",
        "or as UTF-16 with a byte-order mark");
  if (extension == ".obj") return parse_obj(text);
  if (extension == ".fcsv") return parse_fcsv(text);
  if (extension == ".json") return parse_markups_json(text);
  if (extension == ".off") return parse_off(text);
  if (extension == ".ptx") return parse_ptx(text);
  if (is_colmap(text, name)) return parse_colmap(text);
  return parse_columns(text, extension, columns);
}

Format output_format(std::string_view extension) {
  constexpr std::pair<std::string_view, Format> kOutputs[] = {
      {".pcd", Format::Pcd},  {".ply", Format::Ply},  {".las", Format::Las},   {".laz", Format::Las},
      {".stl", Format::Stl},  {".obj", Format::Obj},  {".xyz", Format::Text},  {".xy", Format::Text},
      {".txt", Format::Text}, {".csv", Format::Text}, {".tsv", Format::Text},  {".asc", Format::Text},
      {".pts", Format::Text}, {".e57", Format::Ply},  {".fcsv", Format::Fcsv}, {".json", Format::Markups}};
  std::string list;
  for (const auto& [known, format] : kOutputs) {
    if (extension == known) return format;
    list.append(list.empty() ? "" : ", ").append(known);
  }
  reject("the output's name must end in one of ", list);
}

char output_separator(std::string_view extension) {
  return extension == ".csv" ? ',' : (extension == ".tsv" ? '\t' : ' ');
}

void check_format(const PointTable& table, std::string_view extension) {
  const Format format = output_format(extension);
  if (format != Format::Text && !holds_landmarks(format) && !table.labels.empty())
    reject("an input has a column of text, which only a text format such as .csv can keep");
  if (format == Format::Stl && faces_of(table).sizes.empty())
    reject("STL holds only faces, and the source has none");
}

PointTable prepared_for(PointTable table, std::string_view extension, Warnings& warnings) {
  const Format format = output_format(extension);
  if (extension == ".e57") return on_the_way_to_e57(std::move(table), warnings);
  warn_of_losses(table, format, warnings);
  return holds_landmarks(format) ? std::move(table) : for_format(std::move(table), format, warnings);
}

void write_as(PointTable table, std::string_view extension, std::ostream& out, Warnings& warnings) {
  const Format format = output_format(extension);
  table = prepared_for(std::move(table), extension, warnings);
  if (format == Format::Pcd) return write_pcd(table, out);
  if (format == Format::Ply) return write_ply(table, out);
  if (format == Format::Las) return write_las(table, out, warnings);
  if (format == Format::Stl) return write_stl(table, out, warnings);
  if (format == Format::Obj) return write_obj(table, out, warnings);
  if (format == Format::Fcsv) return write_fcsv(table, out, warnings);
  if (format == Format::Markups) return write_markups_json(table, out, warnings);
  write_columns(table, output_separator(extension), extension == ".pts", out);
}

std::string description_of(const PlyElement& element) {
  return element.name == "face" ? "the faces" : "the element " + excerpt(element.name);
}

std::string header_word(std::string name) {
  std::replace_if(
      name.begin(), name.end(), [](unsigned char letter) { return letter <= ' '; }, '_');
  return name;
}

}  // namespace pcl::concave::io
