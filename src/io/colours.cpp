#include "io/colours.h"

#include <algorithm>
#include <cmath>

namespace pcl::concave::io {
namespace {

constexpr double kFullByte = 255, kFullWord = 65535;

/// Bytes are widened by a shift or by repeating them, and the high byte undoes both.
double as_byte(double value, double full) {
  return full == kFullWord ? std::floor(value / 256) : std::round(value * kFullByte / full);
}

bool is_only_a_byte(double value, double full) {
  const double byte = as_byte(value, full);
  return (full == kFullWord && value == 256 * byte) || std::abs(value * kFullByte / full - byte) < 1e-3;
}

/// Puts `added` where the first of the removed fields was.
void replace_fields(PointTable& table, const std::vector<int>& removed,
                    const std::vector<FieldChange>& added) {
  std::vector<FieldChange> changes;
  const std::vector<FieldChange> old = table.layout();
  for (int index = 0; index < static_cast<int>(old.size()); ++index) {
    if (index == removed.front()) changes.insert(changes.end(), added.begin(), added.end());
    if (std::count(removed.begin(), removed.end(), index) == 0) changes.push_back(old[index]);
  }
  table.rearrange(changes);
}

/// The three bytes of a colour in PCL's packing, red first.
std::vector<Field> packed_channels(const PointTable& table) {
  const int packed = std::max(table.find("rgb"), table.find("rgba"));
  if (packed < 0 || table.fields[packed].type.size * table.fields[packed].count != 4) return {};
  const std::size_t offset = table.fields[packed].offset;
  return {{"red", kByte, 1, offset + 2}, {"green", kByte, 1, offset + 1}, {"blue", kByte, 1, offset}};
}

/// Empty if all points are alike in them.
Appearance read_channels(const PointTable& table, const std::vector<Field>& channels) {
  std::vector<float> values = table.values_of<float>(channels);
  const auto count = static_cast<int>(channels.size());
  if (values.empty() || std::equal(values.begin() + count, values.end(), values.begin())) return {};
  return {std::move(values), count};
}

}  // namespace

std::optional<Triple> colour_fields(const PointTable& table) {
  for (const Names& names :
       {kColourNames, Names{"r", "g", "b"}, Names{"diffuse_red", "diffuse_green", "diffuse_blue"}}) {
    if (const std::optional<Triple> found = table.find(names)) return found;
  }
  return std::nullopt;
}

std::optional<double> full_brightness(const PointTable& table, const Triple& colours) {
  for (const double full : {1.0, kFullByte, kFullWord}) {
    const auto fits = [&](int index) {
      const Field& field = table.fields[index];
      return (full > 1 || field.type.kind == 'F') &&
             table.all_of(field, [&](double value) { return value >= 0 && value <= full; });
    };
    if (std::all_of(colours.begin(), colours.end(), fits)) return full;
  }
  return std::nullopt;
}

Appearance appearance_of(const PointTable& table) {
  std::vector<Field> colours = packed_channels(table);
  if (const std::optional<Triple> named = colour_fields(table)) colours = table.fields_at(*named);
  Appearance appearance = read_channels(table, colours);
  for (const char* name : {"intensity", "scalar_intensity", "reflectance", "reflectivity"}) {
    if (appearance.values.empty() && table.find(name) >= 0)
      appearance = read_channels(table, {table.fields[table.find(name)]});
  }
  return appearance;
}

void unpack_colour(PointTable& table) {
  std::vector<Field> channels = packed_channels(table);
  if (channels.empty()) return;
  const int packed = std::max(table.find("rgb"), table.find("rgba"));
  if (packed == table.find("rgba")) channels.push_back({"alpha", kByte, 1, table.fields[packed].offset + 3});
  std::vector<FieldChange> bytes;
  bytes.reserve(channels.size());
  for (const Field& channel : channels) bytes.push_back({channel.name, kByte, channel});
  replace_fields(table, {packed}, bytes);
}

void pack_colour(PointTable& table) {
  const std::optional<Triple> colours = table.find(kColourNames);
  const auto is_byte = [&](int field) {
    return field >= 0 && table.fields[field].type == kByte && table.fields[field].count == 1;
  };
  if (!colours || !std::all_of(colours->begin(), colours->end(), is_byte) || table.find("rgb") >= 0 ||
      table.find("rgba") >= 0)
    return;
  std::vector<int> channels(colours->rbegin(), colours->rend());
  if (is_byte(table.find("alpha"))) channels.push_back(table.find("alpha"));
  std::vector<std::array<char, 4>> packed(table.size, {0, 0, 0, '\xFF'});
  for (std::size_t point = 0; point < table.size; ++point) {
    for (std::size_t at = 0; at < channels.size(); ++at)
      packed[point][at] = *table.at(point, table.fields[channels[at]]);
  }
  const char* name = channels.size() == 4 ? "rgba" : "rgb";
  replace_fields(table, channels, {{name, kUnsigned}});
  const Field& field = table.fields[table.find(name)];
  for (std::size_t point = 0; point < table.size; ++point)
    std::copy_n(packed[point].data(), 4, table.at(point, field));
}

void find_packed_colour(PointTable& table) {
  const auto is_packed = [](double value) {
    return value >= 0 && value <= UINT32_MAX && value == std::floor(value);
  };
  std::vector<FieldChange> changes = table.layout();
  for (const int field : {table.find("rgb"), table.find("rgba")}) {
    if (field >= 0 && table.all_of(table.fields[field], is_packed)) changes[field].type = kUnsigned;
  }
  table.rearrange(changes);
}

void narrow_colour(PointTable& table) {
  const std::optional<Triple> colours = colour_fields(table);
  const std::optional<double> full = colours ? full_brightness(table, *colours) : std::nullopt;
  if (!full) return;
  const bool loses_nothing = std::all_of(colours->begin(), colours->end(), [&](int field) {
    return table.all_of(table.fields[field], [&](double value) { return is_only_a_byte(value, *full); });
  });
  std::vector<FieldChange> changes = table.layout();
  std::vector<double> bytes;
  for (std::size_t channel = 0; channel < 3; ++channel) {
    const int index = (*colours)[channel];
    if (!loses_nothing)
      changes.push_back({changes[index].name + kExactSuffix, changes[index].type, table.fields[index]});
    changes[index] = {kColourNames[channel], kByte};
    for (std::size_t point = 0; point < table.size; ++point)
      bytes.push_back(as_byte(table.load(point, index), *full));
  }
  table.rearrange(changes);
  for (std::size_t at = 0; at < bytes.size(); ++at)
    table.store(at % table.size, (*colours)[at / table.size], bytes[at]);
}

}  // namespace pcl::concave::io
