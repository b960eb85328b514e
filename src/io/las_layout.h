#pragma once

// Where things lie in a LAS file, versions 1.0 to 1.4. Debian 12 has no library for it.

#include "io/point_table.h"

namespace pcl::concave::io {

namespace las {

inline constexpr ScalarType kWord{'U', 2}, kLong{'U', 8}, kCoordinate{'I', 4};

/// A number in a header.
struct Slot {
  double load(std::string_view bytes, std::size_t index = 0) const {
    return type.load(&bytes[offset + index * type.size]);
  }
  /// Saturates, so that a false count cannot overflow a product with a record's length.
  std::size_t count(std::string_view bytes) const {
    return static_cast<std::size_t>(std::min(load(bytes), 1e14));
  }
  template <class Number>
  void store(Number value, std::string& bytes, std::size_t index = 0) const {
    type.store(static_cast<double>(value), &bytes[offset + index * type.size]);
  }

  std::size_t offset;
  ScalarType type;
};

inline constexpr Slot kEncoding{6, kWord}, kMajorVersion{24, kByte}, kMinorVersion{25, kByte},
    kHeaderSize{94, kWord}, kPointsStart{96, kUnsigned}, kRecordCount{100, kUnsigned},
    kPointFormat{104, kByte}, kPointSize{105, kWord}, kOldPointCount{107, kUnsigned},
    kOldReturnCounts{111, kUnsigned}, kScales{131, kDouble}, kOffsets{155, kDouble}, kBounds{179, kDouble},
    kWavesStart{227, kLong}, kExtendedStart{235, kLong}, kExtendedCount{243, kUnsigned},
    kPointCount{247, kLong}, kReturnCounts{255, kLong};
inline constexpr std::size_t kSoftwareOffset = 58, kTextSize = 32;
inline constexpr unsigned kStandardTimeBit = 1, kWavesInsideBit = 2, kWktBit = 16;

constexpr std::size_t header_size(std::size_t minor_version) {
  return minor_version < 3 ? 227 : (minor_version == 3 ? 235 : 375);
}

/// The header of a variable-length record: two spare bytes, the user, the id, the length and a description.
inline constexpr std::size_t kUserOffset = 2, kUserSize = 16;
inline constexpr Slot kRecordId{18, kWord};
constexpr Slot record_length(bool extended) {
  return {20, extended ? kLong : kWord};
}
constexpr std::size_t record_header_size(bool extended) {
  return extended ? 60 : 54;
}

inline constexpr const char* kSpecUser = "LASF_Spec";
inline constexpr const char* kProjectionUser = "LASF_Projection";
inline constexpr int kExtraBytesId = 4, kWavesId = 65535, kWktId = 2112, kGeoKeysId = 34735;

/// One entry of the record that describes extra bytes.
inline constexpr std::size_t kExtraEntrySize = 192, kExtraNameOffset = 4, kExtraDescriptionOffset = 160;
inline constexpr Slot kExtraType{2, kByte}, kExtraOptions{3, kByte}, kExtraScale{112, kDouble},
    kExtraOffset{136, kDouble};
inline constexpr ScalarType kExtraTypes[] = {{'U', 1}, {'I', 1}, {'U', 2}, {'I', 2}, {'U', 4},
                                             {'I', 4}, {'U', 8}, {'I', 8}, {'F', 4}, {'F', 8}};

/// A value in a point's record, after the coordinates.
struct Attribute {
  /// Copies it from each of the `points`, to a field of its type in rows that are `stride` bytes apart.
  void unpack(std::string_view points, std::size_t point_size, char* field, std::size_t stride) const;
  /// Copies it back, for one point.
  void pack(const char* field, char* record) const;
  std::size_t end() const { return offset + type.size * count; }

  std::string name;
  ScalarType type;
  std::size_t offset = 0;
  /// If it has only some bits of a byte.
  unsigned first_bit = 0, bits = 0;
  /// For extra bytes.
  std::size_t count = 1;
  std::array<double, 3> scale = {1, 1, 1}, shift = {};
};

inline constexpr std::size_t kLastPointFormat = 10, kFirstNewPointFormat = 6;

/// In the order in which they lie.
std::vector<Attribute> standard_attributes(std::size_t point_format);
/// The standard ones, then those that the records describe, then any bytes that are left.
std::vector<Attribute> attributes_of(std::string_view header, const std::vector<LasRecord>& records);
/// Entries for exactly the extra bytes that each point has, so that another can follow them.
std::string described_extras(std::string_view header, const std::vector<LasRecord>& records);

/// Text that is padded with zeros.
std::string padded_text(std::string_view bytes);

}  // namespace las

}  // namespace pcl::concave::io
