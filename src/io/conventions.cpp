#include "io/conventions.h"

#include <algorithm>
#include <cmath>

namespace pcl::concave::io {
namespace {

/// Floats are kept while their spacing is under about a hundred-thousandth of the cloud's size.
constexpr double kFarthestFloatInSizes = 100;

void rename(PointTable& table, const std::array<int, 3>& fields, const Names& names) {
  for (std::size_t axis = 0; axis < 3; ++axis) table.fields[fields[axis]].name = names[axis];
}

/// PCL packs a colour into four bytes, blue first. Other formats have a field for each byte.
void unpack_colour(PointTable& table) {
  const int packed = std::max(table.find("rgb"), table.find("rgba"));
  if (packed < 0 || table.fields[packed].type.size * table.fields[packed].count != 4) return;
  const Field colour = table.fields[packed];
  const char* names[] = {"red", "green", "blue", colour.name == "rgba" ? "alpha" : "unused"};
  std::vector<Field> bytes;
  for (std::size_t byte = 0; byte < 4; ++byte)
    bytes.push_back({names[byte], {'U', 1}, 1, colour.offset + byte});
  table.fields.insert(table.fields.erase(table.fields.begin() + packed), bytes.begin(), bytes.end());
  for (int& axis : table.axes) axis += axis > packed ? 3 : 0;
  for (std::size_t point = 0; point < table.size; ++point)
    std::swap(table.at(point, colour)[0], table.at(point, colour)[2]);
}

}  // namespace

/// Judges by the middle half of each axis, so that strays and no-return points do not hide a far offset.
bool needs_doubles(const std::vector<double>& xyz) {
  constexpr std::size_t kSampleSize = 2000;
  double offset = 0;
  double size = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    std::vector<double> values;
    for (std::size_t at = axis; at < xyz.size(); at += 3 * (1 + xyz.size() / 3 / kSampleSize)) {
      if (std::isfinite(xyz[at])) values.push_back(xyz[at]);
    }
    std::sort(values.begin(), values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
    if (values.empty()) continue;
    offset = std::max(offset, std::abs(values[values.size() / 2]));
    size = std::max(size, values[values.size() * 3 / 4] - values[values.size() / 4]);
  }
  return offset > kFarthestFloatInSizes * size;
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

PointTable for_format(PointTable table, Format format) {
  if (format != Format::Pcd) unpack_colour(table);
  if (format == Format::Text) return table;
  if (table.format == Format::Text || table.axes[2] < 0) {
    // Text has no types, and floats are the only coordinates that every PCL loads.
    const std::vector<double> xyz = table.coordinates();
    const ScalarType stored = table.format == Format::Text ? kFloat : table.fields[table.axes[0]].type;
    store_coordinates(table, xyz, needs_doubles(xyz) ? kDouble : stored, true);
  }
  rename(table, table.axes, kAxisNames);
  const bool pcd = format == Format::Pcd;
  if (const auto normals = table.find(pcd ? kPlyNormals : kPcdNormals))
    rename(table, *normals, pcd ? kPcdNormals : kPlyNormals);
  return table;
}

}  // namespace pcl::concave::io
