#pragma once

// Files held in strings.

#include <algorithm>
#include <cstring>

#include "io/formats.h"
#include "io/move_table.h"

namespace pcl::concave::test {

template <class T>
std::string bytes_of(std::initializer_list<T> values, bool big_endian = false) {
  std::string all;
  for (const T value : values) {
    std::string one(sizeof value, 0);
    std::memcpy(one.data(), &value, sizeof value);
    if (big_endian) std::reverse(one.begin(), one.end());
    all += one;
  }
  return all;
}

/// A quarter turn about z, and then a shift.
inline constexpr Transform kQuarterTurn = {0, -1, 0, 10, 1, 0, 0, 20, 0, 0, 1, 30, 0, 0, 0, 1};

struct Written {
  bool warns_of(const std::string& part) const {
    return std::any_of(warnings.begin(), warnings.end(),
                       [&](const std::string& warning) { return warning.find(part) != std::string::npos; });
  }

  std::string bytes;
  io::Warnings warnings;
};

inline Written written(const io::PointTable& table, const char* extension,
                       const Transform& transform = kIdentity) {
  Written file;
  std::ostringstream out;
  io::check_format(table, extension);
  io::write_as(io::moved(table, transform), extension, out, file.warnings);
  file.bytes = out.str();
  return file;
}

/// The first point's values of these fields.
inline std::vector<double> values_of(const io::PointTable& table, const std::vector<std::string>& names) {
  std::vector<double> values;
  for (const std::string& name : names)
    values.push_back(table.find(name) < 0 ? NAN : table.load(0, table.find(name)));
  return values;
}

}  // namespace pcl::concave::test
