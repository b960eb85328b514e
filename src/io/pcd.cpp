#include <lzf.h>

#include <cstdint>
#include <cstring>

#include "io/formats.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {
namespace {

/// Far above PCL's longest descriptor, and low enough that no product of sizes overflows.
constexpr std::size_t kMaxStride = std::size_t{1} << 24U;
/// LZF's longest copy makes 264 bytes from 3.
constexpr std::size_t kMaxExpansion = 88;

/// A comment that stands for VIEWPOINT, by which pcl_viewer and CloudCompare would move the points once more.
constexpr const char* kSensorPose = "SENSOR_POSE";

using PcdHeader = std::map<std::string, Words>;

PcdHeader read_pcd_header(LineReader& lines) {
  PcdHeader header;
  for (Words words; header.count("data") == 0;) {
    if (!lines.next_words(words)) reject("the PCD header ends before its DATA line: is the file cut off?");
    if (words.size() == 9 && words[0] == "#" && words[1] == kSensorPose)
      header[kSensorPose].assign(words.begin() + 2, words.end());
    if (words[0][0] == '#') continue;
    std::string key = lower_case(words[0]);
    if (key == "columns") key = "fields";
    if (key[0] < 'a' || key[0] > 'z')
      reject("line ", lines.line(), ": ", excerpt(words[0]), " is no PCD keyword");
    header[key].assign(words.begin() + 1, words.end());
  }
  return header;
}

/// Entry `index` of a header line that must have `length` entries, if the line is there.
std::optional<std::string_view> entry(const PcdHeader& header, const std::string& key, std::size_t index = 0,
                                      std::size_t length = 1) {
  const auto line = header.find(key);
  if (line == header.end()) return std::nullopt;
  if (line->second.size() != length) {
    reject("the header's ", key, " line has ", line->second.size(), " entries instead of ", length);
  }
  return line->second[index];
}

std::size_t count_of(std::optional<std::string_view> text, std::size_t fallback) {
  if (!text) return fallback;
  const auto count = parse_count(*text);
  if (!count) reject("the header has ", excerpt(*text), " where a count belongs");
  return *count;
}

PointTable describe(const PcdHeader& header) {
  if (header.count("fields") == 0) reject("the PCD header has no FIELDS line");
  PointTable table;
  table.format = Format::Pcd;
  const Words& names = header.at("fields");
  for (std::size_t index = 0; index < names.size(); ++index) {
    const char kind = entry(header, "type", index, names.size()).value_or("F")[0];
    const ScalarType type{kind == 'B' ? 'U' : kind,  // A bool is a byte.
                          count_of(entry(header, "size", index, names.size()), 4)};
    const std::size_t count = count_of(entry(header, "count", index, names.size()), 1);
    if (!type.valid()) reject("field ", excerpt(names[index]), " has an unknown type or size");
    if (count > kMaxStride || table.stride > kMaxStride)
      reject("field ", excerpt(names[index]), " is too long");
    table.add_field(std::string(names[index]), type, count);
  }
  table.find_axes();

  if (header.count("points") + header.count("width") == 0)
    reject("the PCD header has no POINTS or WIDTH line");
  const std::size_t width = count_of(entry(header, "width"), 0);
  const std::size_t height = count_of(entry(header, "height"), 1);
  check_point_limit(std::max(width, height));
  table.size = count_of(entry(header, "points"), width * height);
  check_point_limit(table.size);
  if (width * height != 0 && width * height != table.size) {
    reject("the header's WIDTH times HEIGHT is ", width * height, ", but its POINTS is ", table.size);
  }
  if (width * height != 0) table.height = height;
  for (std::size_t index = 0; index < table.viewpoint.size(); ++index) {
    const auto text = entry(header, header.count(kSensorPose) > 0 ? kSensorPose : "viewpoint", index,
                            table.viewpoint.size());
    table.has_viewpoint = text.has_value();
    if (text) table.viewpoint[index] = parse_number(*text).value_or(table.viewpoint[index]);
  }
  return table;
}

[[noreturn]] void reject_short(const PointTable& table) {
  reject("the file is cut off: its header promises ", table.size, " points, and it holds fewer");
}

bool is_padding(const Field& field) {
  return field.name == "_";
}

/// A colour of TYPE F is the float with the colour's bits, such as 4808000 or 2.3e-38. Some writers give the
/// bits as an integer instead. That shows if it has an alpha byte, as floats so long are printed with an
/// exponent.
bool is_mistyped_colour(const Field& field, std::string_view word) {
  return field.type == kFloat && (field.name == "rgb" || field.name == "rgba") &&
         parse_count(word).value_or(0) > 0xFFFFFF;
}

void read_ascii(LineReader& lines, PointTable& table) {
  std::size_t numbers = 0;
  for (const Field& field : table.fields) numbers += field.count;
  if (table.size > (lines.rest().size() + 1) / (2 * numbers)) reject_short(table);
  table.records.resize(table.size * table.stride);
  Words words;
  for (std::size_t point = 0; point < table.size; ++point) {
    if (!lines.next_words(words)) reject_short(table);
    if (words.size() < numbers && lines.rest().empty()) reject_short(table);
    if (words.size() != numbers)
      reject("line ", lines.line(), ": ", words.size(), " values instead of ", numbers);
    auto word = words.begin();
    for (const Field& field : table.fields) {
      for (std::size_t n = 0; n < field.count; ++n, ++word) {
        char* bytes = table.at(point, field) + n * field.type.size;
        if (!(is_mistyped_colour(field, *word) ? kUnsigned : field.type).parse(*word, bytes)) {
          reject("line ", lines.line(), ": ", excerpt(*word), " is no value for field ", excerpt(field.name));
        }
      }
    }
  }
  if (lines.next_words(words)) reject("line ", lines.line(), ": more points than the header's ", table.size);
}

void read_compressed(std::string_view data, PointTable& table) {
  std::uint32_t sizes[2];  // Packed, then unpacked.
  if (data.size() < sizeof sizes) reject_short(table);
  std::memcpy(sizes, data.data(), sizeof sizes);
  data.remove_prefix(sizeof sizes);
  std::size_t stored_stride = 0;
  for (const Field& field : table.fields)
    stored_stride += is_padding(field) ? 0 : field.type.size * field.count;
  if (sizes[0] > data.size() || sizes[1] < table.size * stored_stride ||
      sizes[1] > kMaxExpansion * sizes[0]) {
    reject_short(table);
  }
  std::vector<char> columns(sizes[1]);
  if (sizes[1] != table.size * stored_stride ||
      lzf_decompress(data.data(), sizes[0], columns.data(), sizes[1]) != sizes[1]) {
    reject("the compressed data is damaged");
  }
  // The data holds one field after another, and none of the padding.
  const std::vector<Field> declared = std::exchange(table.fields, {});
  table.stride = 0;
  for (const Field& field : declared) {
    if (!is_padding(field)) table.add_field(field.name, field.type, field.count);
  }
  table.find_axes();
  table.records.resize(columns.size());
  const char* next = columns.data();
  for (const Field& field : table.fields) {
    const std::size_t bytes = field.type.size * field.count;
    for (std::size_t point = 0; point < table.size && bytes > 0; ++point, next += bytes) {
      std::memcpy(table.at(point, field), next, bytes);
    }
  }
}

}  // namespace

PointTable parse_pcd(std::string_view bytes) {
  LineReader lines(bytes);
  const PcdHeader header = read_pcd_header(lines);
  PointTable table = describe(header);
  const std::string encoding = lower_case(*entry(header, "data"));
  if (table.size == 0) return table;
  if (encoding == "ascii") {
    read_ascii(lines, table);
  } else if (encoding == "binary") {
    if (table.size > lines.rest().size() / table.stride) reject_short(table);
    table.records.assign(lines.rest().data(), lines.rest().data() + table.size * table.stride);
    refuse_surplus(lines.rest().substr(table.records.size()));
  } else if (encoding == "binary_compressed") {
    read_compressed(lines.rest(), table);
  } else {
    reject("DATA must be ascii, binary or binary_compressed, not ", excerpt(encoding));
  }
  return table;
}

void write_pcd(const PointTable& table, std::ostream& out) {
  const auto line = [&](const char* key, const auto& property) {
    out << key;
    for (const Field& field : table.fields) out << ' ' << property(field);
    out << '\n';
  };
  out << "# .PCD v0.7 - Point Cloud Data file format\n";
  if (table.has_viewpoint) {
    out << "# " << kSensorPose;
    for (const double& value : table.viewpoint) out << ' ' << number_text(value + 0.0);
    out << '\n';
  }
  out << "VERSION 0.7\n";
  line("FIELDS", [](const Field& field) { return header_word(field.name); });
  line("SIZE", [](const Field& field) { return field.type.size; });
  line("TYPE", [](const Field& field) { return field.type.kind; });
  line("COUNT", [](const Field& field) { return field.count; });
  out << "WIDTH " << table.size / table.height << "\nHEIGHT " << table.height << "\nVIEWPOINT 0 0 0 1 0 0 0";
  out << "\nPOINTS " << table.size << "\nDATA binary\n";
  out.write(table.records.data(), static_cast<std::streamsize>(table.records.size()));
}

}  // namespace pcl::concave::io
