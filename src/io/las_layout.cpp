#include "io/las_layout.h"

#include <algorithm>
#include <cstring>

namespace pcl::concave::io {

namespace las {
namespace {

/// Lays attributes one after another.
struct AttributeList {
  std::size_t end() const { return all.empty() ? 3 * kCoordinate.size : all.back().end(); }
  void add(std::initializer_list<const char*> names, ScalarType type) {
    for (const char* name : names) all.push_back({name, type, end()});
  }
  /// They share one byte, from its lowest bit up.
  void add_bits(std::initializer_list<std::pair<const char*, unsigned>> parts) {
    const std::size_t offset = end();
    unsigned first = 0;
    for (const auto& [name, bits] : parts)
      all.push_back({name, kByte, offset, std::exchange(first, first + bits), bits});
  }

  std::vector<Attribute> all;
};

Attribute extra_attribute(std::string_view entry, std::size_t offset) {
  constexpr unsigned kHasScale = 8, kHasOffset = 16;
  const std::size_t type = kExtraType.count(entry), options = kExtraOptions.count(entry);
  Attribute extra{padded_text(entry.substr(kExtraNameOffset, kTextSize)), kByte, offset};
  if (extra.name.empty()) extra.name = "extra_bytes";
  if (type == 0) {
    extra.count = options;  // That many bytes without a type.
    return extra;
  }
  // Ten types, then pairs and triples of them.
  extra.type = kExtraTypes[(type - 1) % std::size(kExtraTypes)];
  extra.count = 1 + (type - 1) / std::size(kExtraTypes);
  for (std::size_t n = 0; n < std::min(extra.count, extra.scale.size()); ++n) {
    if ((options & kHasScale) != 0) extra.scale[n] = kExtraScale.load(entry, n);
    if ((options & kHasOffset) != 0) extra.shift[n] = kExtraOffset.load(entry, n);
  }
  return extra;
}

}  // namespace

void Attribute::unpack(std::string_view points, std::size_t point_size, char* field,
                       std::size_t stride) const {
  const auto for_each_point = [&, first = offset](const auto& copy) {
    for (std::size_t at = first; at < points.size(); at += point_size, field += stride) copy(&points[at]);
  };
  // A copy whose size is known here is one instruction, and any other is a call.
  const std::size_t size = type.size * count;
  if (size == 1) {
    const unsigned first = first_bit, mask = bits > 0 ? (1U << bits) - 1 : UINT8_MAX;
    for_each_point([&](const char* from) {
      *field = static_cast<char>(static_cast<unsigned char>(*from) >> first & mask);
    });
  } else if (size == 2) {
    for_each_point([&](const char* from) { std::memcpy(field, from, 2); });
  } else {
    for_each_point([&](const char* from) { std::memcpy(field, from, size); });
  }
}

void Attribute::pack(const char* field, char* record) const {
  if (bits == 0) {
    std::memcpy(record + offset, field, type.size * count);
  } else {
    record[offset] = static_cast<char>(record[offset] | *field << first_bit);
  }
}

std::vector<Attribute> standard_attributes(std::size_t point_format) {
  const auto among = [&](std::initializer_list<std::size_t> formats) {
    return std::count(formats.begin(), formats.end(), point_format) > 0;
  };
  AttributeList list;
  list.add({"intensity"}, kWord);
  if (point_format < kFirstNewPointFormat) {
    list.add_bits({{"return_number", 3},
                   {"number_of_returns", 3},
                   {"scan_direction_flag", 1},
                   {"edge_of_flight_line", 1}});
    list.add_bits({{"classification", 5}, {"synthetic", 1}, {"key_point", 1}, {"withheld", 1}});
    list.add({"scan_angle_rank"}, {'I', 1});
    list.add({"user_data"}, kByte);
  } else {
    list.add_bits({{"return_number", 4}, {"number_of_returns", 4}});
    list.add_bits({{"synthetic", 1},
                   {"key_point", 1},
                   {"withheld", 1},
                   {"overlap", 1},
                   {"scanner_channel", 2},
                   {"scan_direction_flag", 1},
                   {"edge_of_flight_line", 1}});
    list.add({"classification", "user_data"}, kByte);
    list.add({"scan_angle"}, {'I', 2});
  }
  list.add({"point_source_id"}, kWord);
  if (!among({0, 2})) list.add({"gps_time"}, kDouble);
  if (among({2, 3, 5, 7, 8, 10})) list.add({"red", "green", "blue"}, kWord);
  if (among({8, 10})) list.add({"nir"}, kWord);
  if (among({4, 5, 9, 10})) {
    list.add({"wavepacket_index"}, kByte);
    list.add({"wavepacket_offset"}, kLong);
    list.add({"wavepacket_size"}, kUnsigned);
    list.add({"return_point_wave_location", "x_t", "y_t", "z_t"}, kFloat);
  }
  return list.all;
}

std::vector<Attribute> attributes_of(std::string_view header, const std::vector<LasRecord>& records) {
  const std::size_t size = kPointSize.count(header), format = kPointFormat.count(header);
  if (format > kLastPointFormat) reject("point format ", format, " is unknown");
  std::vector<Attribute> all = standard_attributes(format);
  if (size < all.back().end())
    reject("the header gives each point ", size, " bytes, but point format ", format, " needs ",
           all.back().end());
  for (const LasRecord& record : records) {
    for (std::size_t at = 0;
         record.is(kSpecUser, kExtraBytesId) && at + kExtraEntrySize <= record.data.size();
         at += kExtraEntrySize) {
      const Attribute extra = extra_attribute(std::string_view(record.data).substr(at), all.back().end());
      // Some programs drop the bytes and keep their description.
      if (extra.end() > size) break;
      if (extra.count > 0) all.push_back(extra);
    }
  }
  if (const std::size_t end = all.back().end(); end < size)
    all.push_back({"extra_bytes", kByte, end, 0, 0, size - end});
  return all;
}

std::string described_extras(std::string_view header, const std::vector<LasRecord>& records) {
  const std::size_t size = kPointSize.count(header);
  std::size_t end = standard_attributes(kPointFormat.count(header)).back().end();
  std::string entries;
  for (const LasRecord& record : records) {
    for (std::size_t at = 0;
         record.is(kSpecUser, kExtraBytesId) && at + kExtraEntrySize <= record.data.size();
         at += kExtraEntrySize) {
      const std::string_view entry = std::string_view(record.data).substr(at, kExtraEntrySize);
      if (extra_attribute(entry, end).end() > size) break;
      end = extra_attribute(entry, end).end();
      entries += entry;
    }
  }
  if (end == size) return entries;
  if (size - end > UINT8_MAX)
    reject("each point has ", size - end, " bytes without a description, which is too many to describe");
  std::string untyped(kExtraEntrySize, '\0');
  kExtraOptions.store(size - end, untyped);
  const std::string name = "extra_bytes";
  return entries + untyped.replace(kExtraNameOffset, name.size(), name);
}

std::string padded_text(std::string_view bytes) {
  return std::string(bytes.substr(0, bytes.find('\0')));
}

}  // namespace las

}  // namespace pcl::concave::io
