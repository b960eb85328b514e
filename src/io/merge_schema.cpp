#include "io/merge_schema.h"

#include <algorithm>

#include "io/colours.h"
#include "io/conventions.h"
#include "io/extremes.h"
#include "io/formats.h"
#include "io/las_layout.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {
namespace {

bool has_other_than_zero(const PointTable& table, const char* name) {
  const int field = table.find(name);
  return field >= 0 && !table.all_of(table.fields[field], [](double value) { return value == 0; });
}

/// The same text for LAS files whose points' bytes mean the same.
std::string las_layout_of(const PointTable& table) {
  const std::string& header = table.native.bytes;
  std::string text = std::to_string(las::kEncoding.count(header) & las::kStandardTimeBit);
  for (const las::Attribute& attribute : las::attributes_of(header, table.las_records)) {
    text += '\0' + attribute.name + '\0' + attribute.type.kind + std::to_string(attribute.end());
    for (std::size_t n = 0; n < attribute.scale.size(); ++n)
      text += ' ' + number_text(attribute.scale[n]) + ' ' + number_text(attribute.shift[n]);
  }
  return text;
}

/// Leaves only what each point has.
PointTable as_points(PointTable piece, Format format) {
  for (const PlyElement& element : std::exchange(piece.ply_elements, {})) {
    if (element.count > 0 && element.name != "camera") piece.not_kept.push_back(description_of(element));
  }
  if (piece.format != format && !piece.native.description.empty())
    piece.not_kept.push_back(std::exchange(piece.native.description, {}));
  piece.ply_comments.clear();
  piece.height = 1;
  piece.has_viewpoint = false;
  piece.viewpoint = PointTable().viewpoint;
  return piece;
}

/// Multiplies a field's values, and rounds them to an integer type.
void rescale(PointTable& table, int field, double factor, const char* name, ScalarType type) {
  const std::vector<double> values = table.values_of<double>({table.fields[field]});
  std::vector<FieldChange> changes = table.layout();
  changes[field] = {name, type};
  table.rearrange(changes);
  for (std::size_t point = 0; point < table.size; ++point) table.store(point, field, factor * values[point]);
}

/// Fields are the same if their names are in any case, and their counts too. A name that a piece has twice is
/// two fields. The axes have no key.
std::vector<std::string> keys_of(const PointTable& table) {
  std::vector<std::string> keys(table.fields.size());
  for (std::size_t index = 0; index < keys.size(); ++index) {
    if (table.is_axis(static_cast<int>(index))) continue;
    const Field& field = table.fields[index];
    std::string key = lower_case(header_word(field.name)) + ' ' + std::to_string(field.count);
    while (std::count(keys.begin(), keys.end(), key) > 0) key += '\'';
    keys[index] = key;
  }
  return keys;
}

/// The narrowest type that holds all values of both, or else a double.
ScalarType wider_of(ScalarType one, ScalarType other) {
  if (one.kind == other.kind) return one.size > other.size ? one : other;
  if (one.kind > other.kind) std::swap(one, other);  // F, I, U.
  const std::size_t size = std::max(one.size, 2 * other.size);
  return size > sizeof(double) ? kDouble : ScalarType{one.kind, size};
}

}  // namespace

MergeSchema::Plain::Plain(PointTable piece) : table(std::move(piece)) {
  if (table.format == Format::Las) {
    const bool is_standard = (las::kEncoding.count(table.native.bytes) & las::kStandardTimeBit) != 0;
    (is_standard ? has_standard_time : has_week_time) = has_other_than_zero(table, "gps_time");
    scale_extra_bytes(table);
  }
  if (table.format == Format::Text) {
    find_packed_colour(table);
  } else {
    drop_padding(table);
  }
  unpack_colour(table);
  const auto give_names = [&](const Triple& fields, const Names& names) {
    if (table.find(names)) return;
    for (std::size_t at = 0; at < 3; ++at) table.fields[fields[at]].name = names[at];
  };
  if (const std::vector<Triple> normals = table.normal_fields(); !normals.empty())
    give_names(normals.front(), kPlyNormals);
  if (const std::optional<Triple> colours = colour_fields(table)) {
    give_names(*colours, kColourNames);
    full_brightness = io::full_brightness(table, *colours);
  }
}

MergeSchema::MergeSchema(std::string extension)
    : extension_(std::move(extension)), format_(output_format(extension_)) {}

void MergeSchema::add(PointTable piece) {
  check_format(piece, extension_);
  if (format_ == Format::Las && has_other_than_zero(piece, "wavepacket_index"))
    reject("a scan's points refer to its own waveforms, which a merged LAS file cannot hold: write a folder");
  const bool keeps_type = format_ == Format::Text || piece.format == format_;
  if (format_ == Format::Las || (keeps_type && !(piece.fields[piece.axes[0]].type == kFloat)) ||
      needs_doubles(piece.coordinates(), piece.step))
    coordinates_ = kDouble;
  formats_.insert(piece.format);
  if (piece.format == Format::Las) {
    las_layouts_.insert(las_layout_of(piece));
    for (std::size_t axis = 0; axis < 3; ++axis)
      las_step_ = std::min(las_step_, std::abs(las::kScales.load(piece.native.bytes, axis)));
    std::copy_if(piece.las_records.begin(), piece.las_records.end(),
                 std::back_inserter(descriptions_of_extras_),
                 [](const LasRecord& record) { return record.is(las::kSpecUser, las::kExtraBytesId); });
    if (!first_las_) {
      std::vector<char> records = std::exchange(piece.records, {});
      first_las_.emplace(piece).size = 0;
      piece.records = std::move(records);
    }
  } else {
    las_step_ = 0;  // The finest that fits.
  }

  Plain& plain = pieces_.emplace_back(as_points(std::move(piece), format_));
  keep_extremes(plain.table);
  plain.table.las_records.clear();
  if (plain.full_brightness) full_brightnesses_.insert(*plain.full_brightness);
  has_week_time_ = has_week_time_ || plain.has_week_time;
  has_standard_time_ = has_standard_time_ || plain.has_standard_time;
  has_fine_angles_ = has_fine_angles_ || plain.table.find("scan_angle") >= 0;
}

PointTable MergeSchema::in_common_units(Plain piece) const {
  constexpr double kDegreesPerStep = 0.006;
  PointTable& table = piece.table;
  if (full_brightnesses_.size() > 1 && piece.full_brightness) {
    for (const char* channel : kColourNames)
      rescale(table, table.find(channel), UINT16_MAX / *piece.full_brightness, channel, las::kWord);
  }
  const int rank = table.find("scan_angle_rank");
  if (has_fine_angles_ && rank >= 0 && table.fields[rank].type.size == 1 && table.find("scan_angle") < 0)
    rescale(table, rank, 1 / kDegreesPerStep, "scan_angle", {'I', 2});
  // Seconds of a week cannot become standard time, since no file says which week it was.
  if (has_standard_time_ && piece.has_week_time) table.fields[table.find("gps_time")].name = "gps_week_time";
  return std::move(table);
}

void MergeSchema::make_room_for(const PointTable& piece) {
  std::vector<Field> fields = extremes_.fields;
  const std::vector<std::string> keys = keys_of(piece);
  for (std::size_t index = 0; index < keys.size(); ++index) {
    if (keys[index].empty()) continue;
    Field field = piece.fields[index];
    const std::size_t known = 3 + (std::find(keys_.begin(), keys_.end(), keys[index]) - keys_.begin());
    if (known < fields.size()) {
      fields[known].type = wider_of(fields[known].type, field.type);
      continue;
    }
    const auto has_its_name = [&](const Field& other) { return other.name == field.name; };
    for (int number = 2; std::any_of(fields.begin(), fields.end(), has_its_name); ++number)
      field.name = piece.fields[index].name + '_' + std::to_string(number);
    fields.push_back(field);
    keys_.push_back(keys[index]);
  }
  extremes_.fields.clear();
  extremes_.stride = 0;
  for (const Field& field : fields) extremes_.add_field(field.name, field.type, field.count);
}

PointTable MergeSchema::with_common_fields(PointTable piece) const {
  constexpr double kExactInDoubles = 0x1p53;
  const std::vector<std::string> keys = keys_of(piece);
  std::vector<FieldChange> changes;
  std::map<std::size_t, std::size_t> places;
  std::vector<int> unknown_returns;
  for (std::size_t index = 0; index < extremes_.fields.size(); ++index) {
    const Field& wanted = extremes_.fields[index];
    const std::size_t own = index < 3 ? static_cast<std::size_t>(piece.axes[index])
                                      : std::find(keys.begin(), keys.end(), keys_[index - 3]) - keys.begin();
    if (own >= keys.size()) {
      // Without a field to come from, a change holds one number.
      changes.insert(changes.end(), wanted.count, {wanted.name, wanted.type});
      if (wanted.name == "return_number" || wanted.name == "number_of_returns")
        unknown_returns.push_back(static_cast<int>(index));
      continue;
    }
    const Field& field = piece.fields[own];
    if (field.type.kind != 'F' && !(field.type == wanted.type) &&
        !piece.all_of(field, [](double value) { return std::abs(value) < kExactInDoubles; }))
      reject("the scans differ in the type of ", excerpt(field.name), ", and none holds all of its values");
    places[own] = index;
    changes.push_back({wanted.name, wanted.type, field});
  }
  piece.rearrange(changes);
  piece.fields = extremes_.fields;
  piece.axes = extremes_.axes;
  piece.format = extremes_.format;
  for (auto& [cell, text] : std::exchange(piece.labels, {}))
    piece.labels[{cell.first, places[cell.second]}] = text;
  // Each point is then the first of one return, as LAS allows no zero.
  for (const int field : unknown_returns) {
    for (std::size_t point = 0; point < piece.size; ++point) piece.store(point, field, 1);
  }
  return piece;
}

PointTable MergeSchema::settle() {
  const bool is_one_format = formats_.size() == 1, all_las = is_one_format && first_las_;
  keeps_las_layout_ = format_ == Format::Las && all_las && las_layouts_.size() == 1;
  extremes_ = table_with_axes(is_one_format && !all_las ? *formats_.begin() : Format::Other, coordinates_);
  std::vector<PointTable> tables;
  for (Plain& piece : std::exchange(pieces_, {}))
    make_room_for(tables.emplace_back(in_common_units(std::move(piece))));
  extremes_.coordinate_system = tables.front().coordinate_system;
  for (PointTable& table : tables) {
    table = with_common_fields(std::move(table));
    extremes_.records.insert(extremes_.records.end(), table.records.begin(), table.records.end());
    extremes_.size += table.size;
  }
  keep_extremes(extremes_);

  Warnings of_each_piece;
  PointTable nothing = table_with_axes(Format::Other, coordinates_);
  nothing.coordinate_system = extremes_.coordinate_system;
  PointTable merged = keeps_las_layout_ ? *first_las_ : conformed(nothing, of_each_piece);
  if (format_ != Format::Las) return merged;
  std::string& header = merged.native.bytes;
  for (std::size_t axis = 0; axis < 3; ++axis) las::kScales.store(las_step_, header, axis);
  if (has_standard_time_) las::kEncoding.store(las::kEncoding.count(header) | las::kStandardTimeBit, header);
  if (keeps_las_layout_ || !first_las_) return merged;
  std::copy_if(first_las_->las_records.begin(), first_las_->las_records.end(),
               std::back_inserter(merged.las_records),
               [](const LasRecord& record) { return !record.is(las::kSpecUser, las::kExtraBytesId); });
  return merged;
}

PointTable MergeSchema::conformed(PointTable piece, Warnings& warnings) const {
  piece = as_points(std::move(piece), format_);
  if (keeps_las_layout_) return prepared_for(std::move(piece), extension_, warnings);
  piece = with_common_fields(in_common_units(Plain(std::move(piece))));
  piece.las_records = descriptions_of_extras_;
  const std::vector<double> xyz = piece.coordinates();

  // A format's conventions choose types by the values. With the extremes of all, each piece gets the same.
  const std::size_t size = piece.size;
  piece.records.insert(piece.records.end(), extremes_.records.begin(), extremes_.records.end());
  piece.size += extremes_.size;
  for (std::size_t point = size; point < piece.size; ++point) {
    for (const int axis : piece.axes) piece.store(point, axis, NAN);
  }
  piece = prepared_for(std::move(piece), extension_, warnings);
  if (format_ == Format::Pcd) pack_colour(piece);
  piece.size = size;
  piece.records.resize(size * piece.stride);
  piece.ply_elements.clear();
  store_coordinates(piece, xyz, coordinates_, true);
  return piece;
}

}  // namespace pcl::concave::io
