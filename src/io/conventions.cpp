#include "io/conventions.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <set>

#include "io/colours.h"
#include "io/formats.h"
#include "io/las_fields.h"
#include "io/ply_elements.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {
namespace {

/// Floats are kept while their spacing is under about a hundred-thousandth of the cloud's size.
constexpr double kFarthestFloatInSizes = 100;

void rename(PointTable& table, const std::array<int, 3>& fields, const Names& names) {
  for (std::size_t axis = 0; axis < 3; ++axis) table.fields[fields[axis]].name = names[axis];
}

/// PCL loads a field only if it has the type of the point's member, and nearly all of those are floats.
void prefer_floats(PointTable& table) {
  if (table.format == Format::Text) find_packed_colour(table);
  std::vector<FieldChange> changes = table.layout();
  for (FieldChange& change : changes) {
    const std::string name = lower_case(change.name);
    const bool untyped = table.format == Format::Text;
    if (((untyped && change.type == kDouble) || name == "intensity" || name == "curvature") &&
        table.all_of(*change.from, suits_float)) {
      change.type = kFloat;
    }
  }
  for (const int axis : table.axes) changes[axis].type = table.fields[axis].type;
  // No normal is known to seven digits.
  for (const Triple& normal : table.normal_fields()) {
    for (const int field : normal) changes[field].type = kFloat;
  }
  table.rearrange(changes);
}

void choose_coordinate_type(PointTable& table, Format format, Warnings& warnings) {
  const std::vector<double> xyz = table.coordinates();
  const bool far = needs_doubles(xyz, table.step);
  // Who keeps the format has chosen its types.
  const ScalarType type =
      far ? kDouble : (table.format == format ? table.fields[table.axes[0]].type : kFloat);
  store_coordinates(table, xyz, type, true);
  if (type == kDouble && (far || format == Format::Pcd)) {
    warnings.push_back(std::string("the coordinates are doubles, ") +
                       (far ? "since floats would blur them" : "as in the source") + ": PCL before 1.15" +
                       (format == Format::Pcd ? " and Open3D load" : " loads") + " those as zeros");
  }
}

/// PLY has no 64-bit integers. They become the first type that holds them exactly, or else two halves.
void narrow_long_integers(PointTable& table, Warnings& warnings) {
  constexpr double kExactInDoubles = 9007199254740992.0;
  std::vector<FieldChange> changes;
  for (const Field& field : table.fields) {
    const auto is_within = [&](double low, double high) {
      return table.all_of(field, [&](double value) { return value >= low && value < high; });
    };
    if (!is_long_integer(field.type)) {
      changes.push_back({field.name, field.type, field});
    } else if (is_within(INT32_MIN, INT32_MAX + 1.0)) {
      changes.push_back({field.name, {'I', 4}, field});
    } else if (is_within(1 - kExactInDoubles, kExactInDoubles)) {
      changes.push_back({field.name, kDouble, field});
    } else {
      const ScalarType high{field.type.kind, 4};
      for (std::size_t n = 0; n < field.count; ++n) {
        const std::string name = field.name + (field.count > 1 ? '_' + std::to_string(n) : "");
        changes.push_back({name + "_low", kUnsigned, Field{"", kUnsigned, 1, field.offset + 8 * n}});
        changes.push_back({name + "_high", high, Field{"", high, 1, field.offset + 8 * n + 4}});
      }
      warnings.push_back("PLY has no 64-bit integers, so " + excerpt(field.name) +
                         " is split into its _low and _high 32 bits");
    }
  }
  table.rearrange(changes);
  for (PlyElement& element : table.ply_elements) narrow_long_integers(element);
}

/// Readers refuse a name that comes twice, or take the wrong one.
void make_names_distinct(PointTable& table) {
  std::set<std::string> taken(kAxisNames.begin(), kAxisNames.end());
  for (std::size_t index = 0; index < table.fields.size(); ++index) {
    Field& field = table.fields[index];
    const std::string word = header_word(field.name);
    const auto is_taken = [&] {
      for (std::size_t n = 0; n < field.count && field.count > 1; ++n) {
        if (!taken.insert(field.name + '_' + std::to_string(n)).second) return true;
      }
      return !taken.insert(field.name).second;
    };
    field.name = word;
    for (std::size_t number = index + 1; is_taken(); ++number)
      field.name = word + '_' + std::to_string(number);
  }
  rename(table, table.axes, kAxisNames);
}

}  // namespace

void drop_padding(PointTable& table) {
  std::vector<FieldChange> changes = table.layout();
  const auto is_padding = [](const FieldChange& field) {
    return field.name == "_" || field.from->count == 0;
  };
  changes.erase(std::remove_if(changes.begin(), changes.end(), is_padding), changes.end());
  table.rearrange(changes);
}

bool suits_float(double value) {
  const auto single = static_cast<float>(value);
  if (single == value || std::isnan(value)) return true;
  return parse_number(kFloat.format(reinterpret_cast<const char*>(&single))) == value;
}

/// Judges by the middle half of each axis, so that strays and no-return points do not hide a far offset.
bool needs_doubles(const std::vector<double>& xyz, double step) {
  constexpr std::size_t kSampleSize = 2000;
  double offset = 0;
  double size = 0;
  double reach = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    std::vector<double> values;
    for (std::size_t at = axis; at < xyz.size(); at += 3 * (1 + xyz.size() / 3 / kSampleSize)) {
      if (std::isfinite(xyz[at])) values.push_back(xyz[at]);
    }
    std::sort(values.begin(), values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
    if (values.empty()) continue;
    offset = std::max(offset, std::abs(values[values.size() / 2]));
    const double low = values[values.size() / 4], high = values[values.size() * 3 / 4];
    size = std::max(size, high - low);
    reach = std::max({reach, -low, high});
  }
  return offset > kFarthestFloatInSizes * size || reach * FLT_EPSILON > step;
}

void store_coordinates(PointTable& table, const std::vector<double>& xyz, ScalarType type, bool add_z) {
  std::vector<FieldChange> changes = table.layout();
  for (const int axis : table.axes) {
    if (axis >= 0) changes[axis].type = type;
  }
  const bool adds = add_z && table.axes[2] < 0;
  if (adds) changes.push_back({"z", type});
  table.rearrange(changes);
  if (adds) table.axes[2] = static_cast<int>(changes.size()) - 1;
  for (std::size_t point = 0; point < table.size; ++point) {
    for (std::size_t axis = 0; axis < 3 && table.axes[axis] >= 0; ++axis)
      table.store(point, table.axes[axis], xyz[3 * point + axis]);
  }
}

std::string free_name(const std::string& name, const PointTable& table) {
  std::string free = name;
  for (int number = 2; table.find(free) >= 0; ++number) free = name + '_' + std::to_string(number);
  return free;
}

void rename_field(int field, const std::string& name, PointTable& table) {
  if (table.format == Format::Las) rename_extra_bytes(table.fields[field].name, name, table);
  table.fields[field].name = name;
}

int add_new_field(const std::string& name, ScalarType type, PointTable& table) {
  const std::string free = free_name(name, table);
  if (table.format == Format::Las) describe_new_field(free, type, table);
  std::vector<FieldChange> layout = table.layout();
  layout.push_back({free, type});
  table.rearrange(layout);
  return static_cast<int>(table.fields.size()) - 1;
}

PointTable for_format(PointTable table, Format format, Warnings& warnings) {
  if (table.format == Format::Las && format == Format::Las) return table;
  if (table.format == Format::Las) scale_extra_bytes(table);
  if (table.format != Format::Text) drop_padding(table);
  if (format != Format::Pcd) unpack_colour(table);
  if (format == Format::Las) {
    store_coordinates(table, table.coordinates(), kDouble, true);
    give_las_fields(table, warnings);
  }
  if (format != Format::Pcd && format != Format::Ply) return table;

  choose_coordinate_type(table, format, warnings);
  const bool pcd = format == Format::Pcd;
  if (table.format != format) {
    prefer_floats(table);
    if (!pcd) unpack_colour(table);
    narrow_colour(table);
    if (pcd) pack_colour(table);
    if (!pcd) add_camera(table);
  }
  if (!pcd) narrow_long_integers(table, warnings);
  const std::vector<Triple> normals = table.normal_fields();
  const Names& normal_names = pcd ? kPcdNormals : kPlyNormals;
  if (!normals.empty() && !table.find(normal_names)) rename(table, normals.front(), normal_names);
  make_names_distinct(table);
  return table;
}

}  // namespace pcl::concave::io
