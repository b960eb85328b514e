#include <algorithm>
#include <cmath>
#include <cstring>

#include "io/formats.h"
#include "io/huge_pages.h"
#include "io/las_layout.h"

namespace pcl::concave::io {
namespace {

std::string_view checked_las_header(std::string_view bytes) {
  if (bytes.size() < las::header_size(0)) reject("the file is cut off within its LAS header");
  const std::size_t major = las::kMajorVersion.count(bytes), minor = las::kMinorVersion.count(bytes);
  if (major != 1 || minor > 4) reject("it is LAS ", major, '.', minor, ", and only 1.0 to 1.4 are read");
  const std::size_t size = las::kHeaderSize.count(bytes), start = las::kPointsStart.count(bytes);
  // Some programs say 1.3 and write the header of 1.2.
  if (size < las::header_size(minor == 3 ? 2 : minor) || start < size)
    reject("the LAS header's own size, or the start of its points, is wrong");
  if (start > bytes.size()) reject("the file is cut off before its points");
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (!std::isnormal(las::kScales.load(bytes, axis)) || !std::isfinite(las::kOffsets.load(bytes, axis)))
      reject("the LAS header has no usable scale or offset for ", kAxisNames[axis]);
  }
  return bytes.substr(0, std::min(size, las::header_size(minor)));
}

void read_las_records(std::string_view bytes, std::size_t count, bool extended, PointTable& table) {
  const std::size_t head = las::record_header_size(extended);
  for (std::size_t index = 0; index < count; ++index) {
    if (bytes.size() < head || las::record_length(extended).count(bytes) > bytes.size() - head)
      reject(extended ? "the file is cut off: its" : "the", " header promises ", count,
             " variable-length records ", extended ? "after" : "before", " the points, and it holds ", index);
    LasRecord record{las::padded_text(bytes.substr(las::kUserOffset, las::kUserSize)),
                     static_cast<int>(las::kRecordId.count(bytes)),
                     las::padded_text(bytes.substr(head - las::kTextSize, las::kTextSize)),
                     std::string(bytes.substr(head, las::record_length(extended).count(bytes))), extended};
    bytes.remove_prefix(head + record.data.size());
    // These index the points by place, so no moved file may have them.
    if (record.user == "copc" || record.is("LAStools", 30)) continue;
    const bool names_system = record.user == las::kProjectionUser || record.is("liblas", las::kWktId);
    (names_system ? table.coordinate_system : table.las_records).push_back(std::move(record));
  }
}

/// Reads the records before and after the points, and returns where the points end.
std::size_t read_all_las_records(std::string_view bytes, std::string_view header, PointTable& table) {
  read_las_records(bytes.substr(0, las::kPointsStart.count(header)).substr(las::kHeaderSize.count(header)),
                   las::kRecordCount.count(header), false, table);
  std::size_t start = 0, count = 0;
  if (header.size() >= las::header_size(4)) {
    start = las::kExtendedStart.count(header);
    count = las::kExtendedCount.count(header);
  }
  if (count == 0 && header.size() >= las::header_size(3) &&
      (las::kEncoding.count(header) & las::kWavesInsideBit) != 0) {
    start = las::kWavesStart.count(header);
    count = 1;
  }
  if (count == 0 || start == 0) return bytes.size();
  if (start < las::kPointsStart.count(header))
    reject("the header puts the records that follow the points before them");
  start = std::min(start, bytes.size());
  read_las_records(bytes.substr(start), count, true, table);
  return start;
}

/// Takes out the record that says how the points are compressed, which some programs leave in plain LAS too.
std::string take_compression_method(std::vector<LasRecord>& records) {
  std::string method;
  for (LasRecord& record : std::exchange(records, {})) {
    if (record.user == "laszip encoded") {
      method = record.data;
    } else {
      records.push_back(std::move(record));
    }
  }
  return method;
}

std::size_t promised_las_count(std::string_view header) {
  const std::size_t wide = header.size() >= las::header_size(4) ? las::kPointCount.count(header) : 0;
  const std::size_t count = wide > 0 ? wide : las::kOldPointCount.count(header);
  check_point_limit(count);
  return count;
}

void check_las_count(std::size_t count, std::size_t point_size, std::size_t point_bytes) {
  const std::size_t held = point_bytes / point_size;
  if (held < count)
    reject("the file is cut off: its header promises ", count, " points, and it holds ", held);
  // Anything else after the points is some program's own.
  if (held > count && point_bytes % point_size == 0)
    reject("the header counts ", count, " points, but the file holds ", held, ": was it left unfinished?");
}

std::vector<las::Attribute> needed_attributes(const PointTable& table, Need need) {
  constexpr std::string_view kMatched[] = {"intensity", "classification", "withheld", "red", "green", "blue"};
  const std::string& header = table.native.bytes;
  std::vector<las::Attribute> needed;
  for (const las::Attribute& attribute : las::attributes_of(header, table.las_records)) {
    // Extra bytes may hold normals or a reflectance.
    const bool is_matched =
        std::count(std::begin(kMatched), std::end(kMatched), attribute.name) > 0 ||
        attribute.offset >= las::standard_attributes(las::kPointFormat.count(header)).back().end();
    if (need == Need::Everything || (need == Need::Matching && is_matched)) needed.push_back(attribute);
  }
  return needed;
}

/// Adds points to a table whose fields are x, y, z and these attributes.
void add_las_points(std::string_view points, const std::vector<las::Attribute>& attributes,
                    PointTable& table) {
  const std::string& header = table.native.bytes;
  const std::size_t point_size = las::kPointSize.count(header), first = table.size, stride = table.stride;
  table.size += points.size() / point_size;
  table.records.resize(table.size * stride);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double scale = las::kScales.load(header, axis), offset = las::kOffsets.load(header, axis);
    char* field = table.at(first, table.fields[axis]);
    for (std::size_t at = axis * las::kCoordinate.size; at < points.size();
         at += point_size, field += stride) {
      std::int32_t steps = 0;
      std::memcpy(&steps, &points[at], sizeof steps);
      const double value = steps * scale + offset;
      std::memcpy(field, &value, sizeof value);
    }
  }
  for (std::size_t at = 0; at < attributes.size(); ++at)
    attributes[at].unpack(points, point_size, table.at(first, table.fields[3 + at]), stride);
}

}  // namespace

PointTable parse_las(std::string_view bytes, Need need, const Decompress& decompress) {
  constexpr std::size_t kCompressedBits = 0xC0;
  PointTable table = table_with_axes(Format::Las, kDouble);
  std::string& header = table.native.bytes = checked_las_header(bytes);
  const bool compressed = (las::kPointFormat.count(header) & kCompressedBits) != 0;
  if (compressed && !decompress)
    reject("LAZ is read by the pcl_concave_align that this installs: ", kCodecRoute);
  las::kPointFormat.store(las::kPointFormat.count(header) & ~kCompressedBits, header);
  const std::size_t start = las::kPointsStart.count(header), end = read_all_las_records(bytes, header, table);
  const std::string method = take_compression_method(table.las_records);
  const std::vector<las::Attribute> attributes = needed_attributes(table, need);
  for (const las::Attribute& attribute : attributes)
    table.add_field(attribute.name, attribute.type, attribute.count);

  const std::size_t count = promised_las_count(header), point_size = las::kPointSize.count(header);
  const auto take = [&](std::string_view points) {
    // Only now, so that a false count has been refused.
    if (table.size == 0) reserve_in_huge_pages(table.records, count * table.stride);
    for (std::size_t at = 0; at < points.size(); at += kPointsInCache * point_size)
      add_las_points(points.substr(at, kPointsInCache * point_size), attributes, table);
  };
  if (compressed) {
    decompress({bytes, method, start, count, point_size, need}, take);
  } else {
    check_las_count(count, point_size, end - start);
    take(bytes.substr(start, count * point_size));
  }
  return table;
}

void scale_extra_bytes(PointTable& table) {
  const std::vector<las::Attribute> attributes = las::attributes_of(table.native.bytes, table.las_records);
  const auto is_scaled = [&](std::size_t at) {
    const las::Attribute unscaled{};
    return attributes[at].scale != unscaled.scale || attributes[at].shift != unscaled.shift;
  };
  std::vector<FieldChange> changes = table.layout();
  for (std::size_t at = 0; at < attributes.size(); ++at) {
    if (is_scaled(at)) changes[3 + at].type = kDouble;
  }
  table.rearrange(changes);
  for (std::size_t at = 0; at < attributes.size(); ++at) {
    const las::Attribute& attribute = attributes[at];
    for (std::size_t n = 0; n < std::min(attribute.count, attribute.scale.size()) && is_scaled(at); ++n) {
      for (std::size_t point = 0; point < table.size; ++point) {
        char* bytes = table.at(point, table.fields[3 + at]) + n * kDouble.size;
        kDouble.store(kDouble.load(bytes) * attribute.scale[n] + attribute.shift[n], bytes);
      }
    }
  }
}

}  // namespace pcl::concave::io
