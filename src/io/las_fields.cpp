#include "io/las_fields.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "io/colours.h"
#include "io/las_layout.h"
#include "io/text_scanner.h"
#include "io/vector_fields.h"

namespace pcl::concave::io {
namespace {

/// As many as one record can describe.
constexpr std::size_t kMostExtras = UINT16_MAX / las::kExtraEntrySize;

bool can_hold(const las::Attribute& attribute, const PointTable& table, const Field& field) {
  return field.count == 1 && table.all_of(field, [&](double value) {
    char bytes[8];
    attribute.type.store(value, bytes);
    return attribute.type.load(bytes) == value && (attribute.bits == 0 || value < (1U << attribute.bits));
  });
}

/// LAS colours span 16 bits.
void widen_colour(PointTable& table) {
  const std::optional<Triple> colours = colour_fields(table);
  const std::optional<double> full = colours ? full_brightness(table, *colours) : std::nullopt;
  if (!full) return;
  std::vector<FieldChange> changes = table.layout();
  for (std::size_t channel = 0; channel < 3; ++channel) {
    changes[(*colours)[channel]].name = kColourNames[channel];
    changes[(*colours)[channel]].type = kFloat;
  }
  table.rearrange(changes);
  change_vectors(table, *colours, [&](const Eigen::Vector3d& colour) -> Eigen::Vector3d {
    return (colour * (UINT16_MAX / *full)).array().round();
  });
}

std::string extra_entry(const std::string& name, const ScalarType& type) {
  std::string entry(las::kExtraEntrySize, '\0');
  las::kExtraType.store(1 + std::find(std::begin(las::kExtraTypes), std::end(las::kExtraTypes), type) -
                            std::begin(las::kExtraTypes),
                        entry);
  return entry.replace(las::kExtraNameOffset, name.size(), name);
}

/// Adds each number of a field as an attribute, under a name that fits and that is not `taken`.
void add_extras(const Field& field, std::set<std::string>& taken, std::vector<FieldChange>& changes,
                std::string& entries) {
  for (std::size_t n = 0; n < field.count; ++n) {
    const std::string suffix = field.count > 1
                                   ? '_' + std::to_string(n)
                                   : (taken.count(lower_case(field.name)) > 0 ? kExactSuffix : "");
    const auto ending_in = [&](const std::string& end) {
      return field.name.substr(0, las::kTextSize - end.size()) + end;
    };
    std::string name = ending_in(suffix);
    for (std::size_t number = 2; !taken.insert(lower_case(name)).second; ++number)
      name = ending_in('_' + std::to_string(number));
    changes.push_back({name, field.type, Field{name, field.type, 1, field.offset + n * field.type.size}});
    entries += extra_entry(name, field.type);
  }
}

}  // namespace

bool has_wkt(const PointTable& table) {
  return std::any_of(table.coordinate_system.begin(), table.coordinate_system.end(),
                     [](const LasRecord& record) { return record.is(las::kProjectionUser, las::kWktId); });
}

void describe_new_field(const std::string& name, const ScalarType& type, PointTable& table) {
  std::string& header = table.native.bytes;
  std::vector<LasRecord>& records = table.las_records;
  const std::string entries = las::described_extras(header, records) + extra_entry(name, type);
  const std::size_t point_size = las::kPointSize.count(header) + type.size;
  if (point_size > UINT16_MAX || entries.size() > UINT16_MAX)
    reject("LAS has no room for the field ", excerpt(name));
  const auto is_replaced = [](const LasRecord& record) {
    return record.is(las::kSpecUser, las::kExtraBytesId);
  };
  records.erase(std::remove_if(records.begin(), records.end(), is_replaced), records.end());
  records.push_back({las::kSpecUser, las::kExtraBytesId, "Extra bytes", entries});
  las::kPointSize.store(point_size, header);
}

void give_las_fields(PointTable& table, Warnings& warnings) {
  widen_colour(table);
  const bool coloured = table.find(kColourNames).has_value();
  // The newer point formats allow no GeoTIFF keys.
  const bool old = !table.coordinate_system.empty() && !has_wkt(table);
  const std::size_t format = old ? (coloured ? 3 : 1) : (coloured ? 7 : 6);

  std::vector<FieldChange> changes;
  std::set<int> placed(table.axes.begin(), table.axes.end());
  std::set<std::string> taken(kAxisNames.begin(), kAxisNames.end());
  for (std::size_t axis = 0; axis < 3; ++axis)
    changes.push_back({kAxisNames[axis], kDouble, table.fields[table.axes[axis]]});
  const std::vector<las::Attribute> standard = las::standard_attributes(format);
  std::vector<int> unknown_returns;
  for (const las::Attribute& attribute : standard) {
    const int field = table.find(attribute.name);
    const bool held =
        field >= 0 && can_hold(attribute, table, table.fields[field]) && placed.insert(field).second;
    if (!held && attribute.name.find("return") != std::string::npos)
      unknown_returns.push_back(static_cast<int>(changes.size()));
    changes.push_back(
        {attribute.name, attribute.type, held ? std::optional(table.fields[field]) : std::nullopt});
    taken.insert(attribute.name);
  }
  std::string entries;
  std::size_t point_size = standard.back().end();
  for (std::size_t index = 0; index < table.fields.size(); ++index) {
    const Field& field = table.fields[index];
    if (placed.count(static_cast<int>(index)) > 0) continue;
    if (entries.size() / las::kExtraEntrySize + field.count > kMostExtras) {
      warnings.push_back("LAS has no room for the field " + excerpt(field.name));
      continue;
    }
    add_extras(field, taken, changes, entries);
    point_size += field.type.size * field.count;
  }
  table.rearrange(changes);
  // Each point is then the first of one return, as zero is not allowed.
  for (std::size_t point = 0; point < table.size; ++point) {
    for (const int field : unknown_returns) table.store(point, field, 1);
  }

  if (!entries.empty())
    table.las_records.push_back({las::kSpecUser, las::kExtraBytesId, "Extra bytes", entries});
  std::string& header = table.native.bytes;
  header.assign(las::header_size(4), '\0').replace(0, 4, "LASF");
  las::kMajorVersion.store(1, header);
  las::kMinorVersion.store(4, header);
  las::kPointFormat.store(format, header);
  las::kPointSize.store(point_size, header);
}

}  // namespace pcl::concave::io
