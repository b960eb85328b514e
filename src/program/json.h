#pragma once

#include <nlohmann/json.hpp>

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

}  // namespace pcl::concave::program
