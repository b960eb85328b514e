#pragma once

#include <nlohmann/json.hpp>

#include "program/keys.h"

namespace pcl::concave::program {

/// Only one kind is used, since each is slow to compile.
using Json = nlohmann::ordered_json;

inline Json numbers_of(const double* first, std::ptrdiff_t count) {
  Json numbers = Json::array();
  // Adding zero takes the sign off a negative one.
  for (std::ptrdiff_t at = 0; at < count; ++at) numbers.push_back(first[at] + 0.0);
  return numbers;
}

template <class Matrix>
Json rows_of(const Matrix& matrix, std::ptrdiff_t columns = 4) {
  Json rows = Json::array();
  for (auto row = matrix.begin(); row != matrix.end(); row += columns)
    rows.push_back(numbers_of(&*row, columns));
  return rows;
}

struct JsonTree {
  using Node = Json;

  static Node nothing() { return {}; }
  static Node text(const std::string& text) { return text; }
  template <class Number>
  static Node number(Number number) {
    return number;
  }
  /// A point has no `rows`.
  static Node matrix(const double* first, std::ptrdiff_t rows) {
    return rows == 0 ? numbers_of(first, 3) : rows_of(std::vector(first, first + rows * rows), rows);
  }
  static Node list(std::vector<Node> items) { return Json::array_t(std::move(items)); }
  static Node record() { return Json::object(); }
};

/// A report on one line. File names need not be UTF-8.
template <class Report>
std::string json_text(const Report& report) {
  return Keyed<JsonTree>::of(report).dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace pcl::concave::program
