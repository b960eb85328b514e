#pragma once

#include <pcl/concave/result.h>

#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace pcl::concave::io {

/// Throws std::invalid_argument with the parts as its message.
template <class... Parts>
[[noreturn]] void reject(const Parts&... parts) {
  std::ostringstream message;
  (message << ... << parts);
  throw std::invalid_argument(message.str());
}

/// A number's type, as PCD spells it: 'F', 'I' or 'U', and its size in bytes.
struct ScalarType {
  char kind = 'F';
  std::size_t size = 4;

  bool operator==(const ScalarType& other) const { return kind == other.kind && size == other.size; }
  bool valid() const;
  double load(const char* bytes) const;
  /// Integer types take the nearest value that they can hold.
  void store(double value, char* bytes) const;
  void append(double value, std::string& bytes) const;
  /// False if the text is no number of this type.
  bool parse(std::string_view text, char* bytes) const;
  /// The shortest text that reads back as the same value.
  std::string format(const char* bytes) const;
};
inline constexpr ScalarType kByte{'U', 1};
inline constexpr ScalarType kUnsigned{'U', 4};
inline constexpr ScalarType kFloat{'F', 4};
inline constexpr ScalarType kDouble{'F', 8};

using Names = std::array<const char*, 3>;
inline constexpr Names kAxisNames = {"x", "y", "z"};
inline constexpr Names kColourNames = {"red", "green", "blue"};
inline constexpr Names kPcdNormals = {"normal_x", "normal_y", "normal_z"};
inline constexpr Names kPlyNormals = {"nx", "ny", "nz"};

struct Field {
  std::string name;
  ScalarType type;
  std::size_t count = 1;
  std::size_t offset = 0;
};

/// A field of a new layout, and where its values are in the old one. Without that they are zeros.
struct FieldChange {
  std::string name;
  ScalarType type;
  std::optional<Field> from = std::nullopt;
};

/// Work that goes field by field takes so many points at a time, so that their records stay in the cache.
inline constexpr std::size_t kPointsInCache = 512;

/// The indices of three fields that belong together.
using Triple = std::array<int, 3>;

enum class Format { Pcd, Ply, Text, Las, Obj, Stl, Fcsv, Markups, Other };

inline bool holds_landmarks(Format format) {
  return format == Format::Fcsv || format == Format::Markups;
}

/// What a file is read for. A parser may leave out the fields that this does not need, and that of LAS does.
enum class Need { Coordinates, Matching, Everything };

using Warnings = std::vector<std::string>;

struct PlyProperty {
  std::string name;
  ScalarType type;
  /// The type of a list's length.
  std::optional<ScalarType> length_type;
};

struct PlyElement {
  std::string name;
  std::size_t count = 0;
  std::vector<PlyProperty> properties;
  /// Its rows, in little-endian bytes.
  std::string data;
};

/// A variable-length record of a LAS file.
struct LasRecord {
  bool is(std::string_view wanted_user, int wanted_id) const {
    return user == wanted_user && id == wanted_id;
  }

  std::string user;
  int id = 0;
  std::string description, data;
  /// Whether it follows the points.
  bool extended = false;
};

/// What only a file of the same format can keep.
struct NativePart {
  /// All of an OBJ file. Of a binary STL file, the header and each facet's attribute. Of LAS, the header.
  std::string bytes;
  /// What another format would lack, in words, if anything.
  std::string description;
  /// How the table has moved since those bytes were read.
  Transform motion = kIdentity;
  std::optional<Deformation> deformation;
};

/// Everything that a point file holds, so that it can be written again with only the geometry changed.
struct PointTable {
  void add_field(std::string name, ScalarType type, std::size_t count = 1);
  /// Adds three fields, in which any points that are already there get zeros.
  void append_fields(const Names& names, ScalarType type);
  /// The index of the field with this name, in any case, or -1. Never an axis: columns of text become those
  /// by their place, whatever their names.
  int find(std::string_view name) const;
  bool is_axis(int field) const { return axes[0] == field || axes[1] == field || axes[2] == field; }
  /// Nothing unless all three are there, with one number each.
  std::optional<Triple> find(const Names& names) const;
  /// Sets `axes` from the fields named x, y and z, or throws.
  void find_axes();

  char* at(std::size_t point, const Field& field) { return &records[point * stride + field.offset]; }
  const char* at(std::size_t point, const Field& field) const {
    return &records[point * stride + field.offset];
  }

  /// Adds a point, with a value for each of the first fields.
  void add_point(const std::vector<double>& values);
  double load(std::size_t point, int field) const {
    return fields[field].type.load(at(point, fields[field]));
  }
  void store(std::size_t point, int field, double value) {
    fields[field].type.store(value, at(point, fields[field]));
  }
  /// Whether each of a field's values passes the test.
  bool all_of(const Field& field, const std::function<bool(double)>& test) const;

  /// The changes that leave each field as it is, for the caller to edit.
  std::vector<FieldChange> layout() const;
  /// Lays the records out anew, and converts the values whose type changes. The axes must stay.
  void rearrange(const std::vector<FieldChange>& changes);

  /// The values of some fields, for one point after another. `Number` is float or double.
  template <class Number>
  std::vector<Number> values_of(const std::vector<Field>& columns) const;
  /// For an index of -1, a field without numbers, whose values are zeros.
  std::vector<Field> fields_at(const Triple& indices) const;
  /// x, y and z of one point after another.
  std::vector<double> coordinates() const;
  /// Each set of three fields that holds a normal.
  std::vector<Triple> normal_fields() const;

  /// What it was read from.
  Format format = Format::Other;
  std::vector<Field> fields;
  /// The fields that hold x, y and z. A 2D table has -1 for z.
  std::array<int, 3> axes = {-1, -1, -1};
  std::size_t size = 0;
  std::size_t stride = 0;
  std::vector<char> records;
  /// Once it has moved, the distance to which its file gave the coordinates. Infinite if the file set none.
  double step = HUGE_VAL;

  /// From PCD: the rows of an organised cloud, and the sensor's position and quaternion (w first).
  std::size_t height = 1;
  std::array<double, 7> viewpoint = {0, 0, 0, 1, 0, 0, 0};
  bool has_viewpoint = false;
  /// From PLY: comments, and the other elements, such as faces and range grids.
  std::string ply_comments;
  std::vector<PlyElement> ply_elements;
  /// From text: whether the file named its columns, and the cells that a double cannot hold, by point and
  /// field.
  bool has_names = true;
  std::map<std::pair<std::size_t, std::size_t>, std::string> labels;

  /// From LAS: the records that name the coordinate system, and the rest.
  std::vector<LasRecord> coordinate_system, las_records;
  NativePart native;
  /// What the file holds and the table does not, to be said if it is written.
  std::vector<std::string> not_kept;
  /// What may be wrong with the file, though it could be read.
  Warnings doubts;
};

/// A table without points, whose first fields are x, y and z.
PointTable table_with_axes(Format format, ScalarType type);

/// Throws if the bytes after all that a header declares are more than padding, as PCL and editors leave.
void refuse_surplus(std::string_view rest);

/// Throws if a header promises more points than the library takes.
void check_point_limit(std::size_t count);

}  // namespace pcl::concave::io
