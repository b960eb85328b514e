#include "io/las_fields.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "io/colours.h"
#include "io/las_layout.h"
#include "io/text_scanner.h"
#include "io/vector_fields.h"

namespace pcl::concave::io {
namespace {

/// As many as one record can describe.
constexpr std::size_t kMostExtras = UINT16_MAX / las::kExtraEntrySize;

bool can_hold(const las::Attribute& attribute, double value) {
  char bytes[8];
  attribute.type.store(value, bytes);
  return attribute.type.load(bytes) == value && (attribute.bits == 0 || value < (1U << attribute.bits));
}

bool can_hold(const las::Attribute& attribute, const PointTable& table, const Field& field) {
  return field.count == 1 && table.all_of(field, [&](double value) { return can_hold(attribute, value); });
}

/// The older formats are for GeoTIFF keys and angles in whole degrees, but only if they hold as much.
std::size_t point_format_for(const PointTable& table) {
  const bool coloured = table.find(kColourNames).has_value();
  const std::size_t older = coloured ? 3 : 1, newer = table.find("nir") >= 0 ? 8 : (coloured ? 7 : 6);
  const bool has_keys = !table.coordinate_system.empty() && !has_wkt(table);
  if (!has_keys && table.find("scan_angle_rank") < 0) return newer;
  const std::vector<las::Attribute> narrow = las::standard_attributes(older);
  for (const las::Attribute& wide : las::standard_attributes(newer)) {
    const int field = table.find(wide.name);
    if (field < 0) continue;
    const auto same = std::find_if(narrow.begin(), narrow.end(),
                                   [&](const las::Attribute& other) { return other.name == wide.name; });
    const Field& values = table.fields[field];
    if (same == narrow.end() || (!can_hold(*same, table, values) && can_hold(wide, table, values)))
      return newer;
  }
  return older;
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

/// Takes out the entries that describe the extra bytes of the files that the table came from, by their names.
std::map<std::string, std::string> take_descriptions(std::vector<LasRecord>& records) {
  std::map<std::string, std::string> entries;
  for (LasRecord& record : std::exchange(records, {})) {
    if (!record.is(las::kSpecUser, las::kExtraBytesId)) {
      records.push_back(std::move(record));
      continue;
    }
    for (std::size_t at = 0; at + las::kExtraEntrySize <= record.data.size(); at += las::kExtraEntrySize) {
      const std::string entry = record.data.substr(at, las::kExtraEntrySize);
      entries.emplace(las::padded_text(entry.substr(las::kExtraNameOffset, las::kTextSize)), entry);
    }
  }
  return entries;
}

/// For a field that was extra bytes before. It keeps its name, its parts and its description, but no scale.
std::string renewed_entry(const Field& field, const std::string& old) {
  std::string entry = extra_entry(field.name, field.type);
  las::kExtraType.store(las::kExtraType.count(entry) + (field.count - 1) * std::size(las::kExtraTypes),
                        entry);
  return entry.replace(las::kExtraDescriptionOffset, las::kTextSize, old, las::kExtraDescriptionOffset);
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

void rename_extra_bytes(const std::string& old, std::string name, PointTable& table) {
  name.resize(las::kTextSize);
  for (LasRecord& record : table.las_records) {
    for (std::size_t at = las::kExtraNameOffset;
         record.is(las::kSpecUser, las::kExtraBytesId) && at + las::kTextSize <= record.data.size();
         at += las::kExtraEntrySize) {
      if (las::padded_text(record.data.substr(at, las::kTextSize)) == old)
        record.data.replace(at, name.size(), name);
    }
  }
}

void give_las_fields(PointTable& table, Warnings& warnings) {
  widen_colour(table);
  const std::size_t format = point_format_for(table);
  const std::map<std::string, std::string> described = take_descriptions(table.las_records);

  std::vector<FieldChange> changes;
  std::set<int> placed(table.axes.begin(), table.axes.end());
  std::set<std::string> taken(kAxisNames.begin(), kAxisNames.end());
  for (std::size_t axis = 0; axis < 3; ++axis)
    changes.push_back({kAxisNames[axis], kDouble, table.fields[table.axes[axis]]});
  const std::vector<las::Attribute> standard = las::standard_attributes(format);
  // For each attribute that cannot take over a field whole, the values of that field.
  std::map<std::size_t, std::vector<double>> partly_held;
  for (std::size_t at = 0; at < standard.size(); ++at) {
    const las::Attribute& attribute = standard[at];
    const int field = table.find(attribute.name);
    const bool held =
        field >= 0 && can_hold(attribute, table, table.fields[field]) && placed.insert(field).second;
    if (!held)
      partly_held[at] = field < 0 ? std::vector<double>() : table.values_of<double>({table.fields[field]});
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
    const auto old = described.find(field.name);
    const auto has_its_name = [&](const FieldChange& other) { return other.name == field.name; };
    if (old != described.end() && field.count <= 3 &&
        std::none_of(changes.begin(), changes.end(), has_its_name)) {
      changes.push_back({field.name, field.type, field});
      entries += renewed_entry(field, old->second);
      taken.insert(lower_case(field.name));
    } else {
      add_extras(field, taken, changes, entries);
    }
    point_size += field.type.size * field.count;
  }
  table.rearrange(changes);
  for (const auto& [at, values] : partly_held) {
    // A point whose return is unknown is the first of one, as zero is not allowed.
    const double unknown = standard[at].name.find("return") != std::string::npos ? 1 : 0;
    for (std::size_t point = 0; point < table.size && (unknown != 0 || !values.empty()); ++point) {
      const bool held = !values.empty() && can_hold(standard[at], values[point]);
      table.store(point, static_cast<int>(3 + at), held ? values[point] : unknown);
    }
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
