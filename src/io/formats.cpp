#include "io/formats.h"

#include <algorithm>

#include "io/conventions.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {

PointTable parse_points(std::string_view bytes, std::string_view extension) {
  std::string storage;
  bytes = decode_text(bytes, storage);
  LineReader lines(bytes);
  Words first;
  if (!lines.next_words(first)) reject("the file is empty");
  if (lower_case(first[0]) == "ply" && first.size() == 1) return parse_ply(bytes);
  if (extension == ".ply") reject("a PLY file must start with the line \"ply\"");
  if (extension == ".pcd" || bytes.substr(0, 6) == "# .PCD") return parse_pcd(bytes);
  // Several of these are text with numbers in it, which would pass for points.
  for (const char* other : {".obj", ".off", ".stl", ".ptx", ".vtk", ".las", ".laz", ".e57", ".json"}) {
    if (extension == other) reject(other, " files are not supported: convert to PCD, PLY or text columns");
  }
  if (bytes.substr(0, 4096).find('\0') != std::string_view::npos) {
    reject("the file is binary, but neither PCD nor PLY");
  }
  return parse_columns(bytes, extension == ".pts");
}

void write_as(PointTable table, std::string_view extension, std::ostream& out, Warnings& warnings) {
  for (const std::string& part : table.not_kept) warnings.push_back("it lacks " + part);
  const Format format =
      extension == ".pcd" ? Format::Pcd : (extension == ".ply" ? Format::Ply : Format::Text);
  table = for_format(std::move(table), format, warnings);
  if (format == Format::Pcd) return write_pcd(table, out);
  if (format == Format::Ply) return write_ply(table, out);
  write_columns(table, extension == ".csv" ? ',' : (extension == ".tsv" ? '\t' : ' '), extension == ".pts",
                out);
}

std::string header_word(std::string name) {
  std::replace_if(
      name.begin(), name.end(), [](unsigned char letter) { return letter <= ' '; }, '_');
  return name;
}

}  // namespace pcl::concave::io
