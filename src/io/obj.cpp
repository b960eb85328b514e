// tinyobjloader is not used: it takes a missing or damaged number for zero, and cannot write a file back.

#include <pcl/concave/deformation.h>

#include <algorithm>

#include "io/colours.h"
#include "io/faces.h"
#include "io/formats.h"
#include "io/text_scanner.h"
#include "io/vector_fields.h"

namespace pcl::concave::io {
namespace {

/// Hands out statements as words. A backslash carries one on to the next line.
class ObjStatements {
 public:
  explicit ObjStatements(std::string_view text) : lines(text) {}

  bool next(Words& words) {
    if (!lines.next_uncommented(words)) return false;
    // It may also end a folder's name, in other statements.
    while (words[0].size() <= 2 && words.size() > 1 && words.back().back() == '\\') {
      words.back().remove_suffix(1);
      if (words.back().empty()) words.pop_back();
      if (lines.next_uncommented(more_)) words.insert(words.end(), more_.begin(), more_.end());
    }
    return true;
  }

  LineReader lines;

 private:
  Words more_;
};

/// Indices count from one, or back from the last of the `known` so far. One that cannot be is the largest.
std::uint32_t obj_index(std::string_view text, std::size_t known, const LineReader& lines) {
  const bool backwards = !text.empty() && text[0] == '-';
  const std::optional<std::size_t> number = parse_count(text.substr(backwards ? 1 : 0));
  if (!number) reject("line ", lines.line(), ": ", excerpt(text), " is no index");
  return static_cast<std::uint32_t>(
      std::min<std::size_t>(backwards ? known - *number : *number - 1, UINT32_MAX));
}

class ObjReader {
 public:
  explicit ObjReader(std::string_view text) : statements_(text) {}

  PointTable read() {
    for (Words words; statements_.next(words);) {
      const std::string_view key = words[0];
      if (key == "v") read_vertex(words);
      if (key == "f") read_face(words);
      if (key == "vn") {
        statements_.lines.to_numbers(words, 1, 3, numbers_);
        normals_.push_back({numbers_[0], numbers_[1], numbers_[2]});
      }
      if (key == "vt" || key == "usemtl" || key == "g" || key == "l")
        table_.native.description = "the OBJ file's textures, materials, groups and lines";
      if (parse_number(key))
        reject("line ", statements_.lines.line(), ": a number where an OBJ keyword such as v belongs");
    }
    add_normals();
    add_faces(table_, faces_);
    return std::move(table_);
  }

  /// The file's normals, each bent as the surface is at a vertex that has it.
  std::vector<std::array<double, 3>> normals_under(const Deformation& deformation) {
    const std::vector<double> xyz = read().coordinates();
    std::vector<double> places(3 * normals_.size(), NAN);
    for (std::size_t normal = 0; normal < normals_.size(); ++normal) {
      const std::size_t vertex = vertex_of_.empty()           ? normal
                                 : normal < vertex_of_.size() ? vertex_of_[normal]
                                                              : UINT32_MAX;
      if (3 * vertex < xyz.size()) std::copy_n(&xyz[3 * vertex], 3, &places[3 * normal]);
    }
    if (!normals_.empty()) deform(deformation, places.data(), normals_.size(), normals_[0].data());
    return std::move(normals_);
  }

 private:
  void read_vertex(const Words& words) {
    statements_.lines.to_numbers(words, 1, 3, numbers_);
    if (numbers_.size() < 6) numbers_.resize(3);  // A fourth is a weight, for splines.
    if (numbers_.size() > 3 && table_.fields.size() == 3) table_.append_fields(kColourNames, kFloat);
    table_.add_point(numbers_);
  }

  void read_face(const Words& words) {
    if (words.size() < 4)
      reject("line ", statements_.lines.line(), ": a face with ", words.size() - 1,
             " corners: is the file cut off?");
    for (auto word = words.begin() + 1; word != words.end(); ++word) {
      const std::size_t first = word->find('/'), last = word->rfind('/');
      const std::uint32_t vertex = obj_index(word->substr(0, first), table_.size, statements_.lines);
      faces_.corners.push_back(vertex);
      if (first == last || last + 1 == word->size() || vertex >= table_.size) continue;
      normal_of_.resize(table_.size, UINT32_MAX);
      const std::uint32_t normal = obj_index(word->substr(last + 1), normals_.size(), statements_.lines);
      has_creases_ = has_creases_ || (normal_of_[vertex] != UINT32_MAX && normal_of_[vertex] != normal);
      normal_of_[vertex] = normal;
      vertex_of_.resize(normals_.size(), UINT32_MAX);
      if (normal < vertex_of_.size()) vertex_of_[normal] = vertex;
    }
    faces_.sizes.push_back(static_cast<std::uint32_t>(words.size() - 1));
  }

  /// Normals belong to corners. They are the vertices' own if each has one, as the points of a cloud do in
  /// order.
  void add_normals() {
    const bool in_order = normal_of_.empty() && normals_.size() == table_.size;
    if (normals_.empty() || has_creases_ || (normal_of_.empty() && !in_order)) return;
    const int first = static_cast<int>(table_.fields.size());
    table_.append_fields(kPlyNormals, kFloat);
    normal_of_.resize(table_.size, UINT32_MAX);
    for (std::size_t point = 0; point < table_.size; ++point) {
      const std::size_t normal = in_order ? point : normal_of_[point];
      for (int axis = 0; axis < 3 && normal < normals_.size(); ++axis)
        table_.store(point, first + axis, normals_[normal][axis]);
    }
  }

  ObjStatements statements_;
  PointTable table_ = table_with_axes(Format::Obj, kDouble);
  Faces faces_;
  std::vector<std::array<double, 3>> normals_;
  std::vector<std::uint32_t> normal_of_, vertex_of_;
  bool has_creases_ = false;
  std::vector<double> numbers_;
};

void write_obj_values(const PointTable& table, std::size_t point, const Triple& fields, std::ostream& out) {
  for (const int field : fields)
    out << ' ' << (field < 0 ? "0" : table.fields[field].type.format(table.at(point, table.fields[field])));
}

/// Copies the file that was read, with only its vertices, normals and the order of corners changed.
void rewrite_obj(const PointTable& table, std::ostream& out) {
  const Eigen::Matrix3d normal_map = as_pose(table.native.motion).linear().inverse().transpose();
  const std::string_view text = table.native.bytes;
  ObjStatements statements(text);
  const char* copied = text.data();
  const auto bent = table.native.deformation && text.find("vn") != std::string_view::npos
                        ? ObjReader(text).normals_under(*table.native.deformation)
                        : std::vector<std::array<double, 3>>();
  std::size_t point = 0, normals = 0;
  std::vector<double> numbers;
  for (Words words; statements.next(words);) {
    const bool reversed = words[0] == "f" && normal_map.determinant() < 0;
    if (words[0] != "v" && words[0] != "vn" && !reversed) continue;
    out.write(copied, words[0].end() - copied);
    copied = (reversed ? words.back() : words[3]).end();
    if (reversed) {
      for (std::size_t at = words.size() - 1; at > 0; --at) out << ' ' << words[at];
    } else if (words[0] == "v") {
      write_obj_values(table, point++, table.axes, out);
    } else {
      statements.lines.to_numbers(words, 1, 3, numbers);
      const Eigen::Vector3d normal =
          (normal_map * Eigen::Vector3d(bent.empty() ? numbers.data() : bent[normals++].data())).normalized();
      for (const double value : normal) out << ' ' << number_text(value + 0.0);
    }
  }
  out.write(copied, text.end() - copied);
}

}  // namespace

PointTable parse_obj(std::string_view text) {
  PointTable table = ObjReader(text).read();
  table.native.bytes = text;
  return table;
}

void write_obj(const PointTable& table, std::ostream& out, Warnings& warnings) {
  if (table.format == Format::Obj) return rewrite_obj(table, out);
  const std::optional<Triple> colours = colour_fields(table);
  const double full = colours ? full_brightness(table, *colours).value_or(0) : 0;
  const std::vector<Triple> normals = table.normal_fields();
  if (table.fields.size() > 3U + (full > 0 ? 3 : 0) + (normals.empty() ? 0 : 3))
    warnings.emplace_back("OBJ holds only colours and normals, so it lacks the other fields");
  for (std::size_t point = 0; point < table.size; ++point) {
    write_obj_values(table, point, table.axes, out << 'v');
    for (std::size_t channel = 0; channel < 3 && full > 0; ++channel)
      out << ' ' << table.load(point, (*colours)[channel]) / full;
    if (!normals.empty()) write_obj_values(table, point, normals.front(), out << "\nvn");
    out << '\n';
  }
  const Faces faces = faces_of(table);
  auto corner = faces.corners.begin();
  for (const std::uint32_t size : faces.sizes) {
    out << (size >= 3 ? 'f' : (size == 2 ? 'l' : 'p'));
    for (const auto end = corner + size; corner != end; ++corner) {
      out << ' ' << *corner + 1;
      if (!normals.empty() && size >= 3) out << "//" << *corner + 1;
    }
    out << '\n';
  }
}

}  // namespace pcl::concave::io
