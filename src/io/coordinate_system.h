#pragma once

#include "io/point_table.h"

namespace pcl::concave::io {

/// What a LAS file's records say of its coordinates. What they do not say is zero or empty.
struct CoordinateSystem {
  explicit CoordinateSystem(const std::vector<LasRecord>& records);

  /// A warning if its heights are in another unit than x and y.
  Warnings doubts() const;
  /// A warning if two files differ in their units, or else in their systems.
  Warnings differences_from(const CoordinateSystem& other) const;

  /// Its name and its code, as far as it has them.
  std::string label() const;
  /// "m" or "ft", or else empty.
  std::string unit_symbol() const;

  bool is_geographic = false;
  /// In metres.
  double unit = 0, height_unit = 0;
  /// Of the horizontal system: its EPSG code, its name, and the numbers of its ellipsoid and projection.
  std::size_t code = 0;
  std::string name;
  std::vector<double> parameters;

 private:
  void read_wkt(std::string_view text);
  void read_geo_keys(std::string_view bytes);
};

/// There is none for an empty text.
std::vector<LasRecord> records_of_wkt(const std::string& wkt);
/// Empty if the records have none.
std::string wkt_of(const std::vector<LasRecord>& records);

}  // namespace pcl::concave::io
