#pragma once

#include <nanobind/ndarray.h>

#include "program/keys.h"
#include "python/conversions.h"

namespace pcl::concave::python {

struct PythonTree {
  using Node = nb::object;

  static Node nothing() { return nb::none(); }
  static Node text(const std::string& text) {
    return nb::steal(PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
  }
  template <class Number>
  static Node number(Number number) {
    return nb::cast(number);
  }
  static Node matrix(const double* first, std::size_t rows) {
    std::vector<double> numbers(first, first + (rows == 0 ? 3 : rows * rows));
    for (double& number : numbers) number += 0.0;
    using Array = nb::ndarray<nb::numpy, double>;
    // Without an owner, NumPy gets a copy.
    return (rows == 0 ? Array(numbers.data(), {3}) : Array(numbers.data(), {rows, rows}))
        .cast(nb::rv_policy::copy);
  }
  static Node list(const std::vector<Node>& items) { return nb::cast(items); }
  static Node record() { return nb::dict(); }
};

/// As dictionaries, lists and arrays.
template <class Report>
nb::object attributes_of(const Report& report) {
  return program::Keyed<PythonTree>::of(report);
}

}  // namespace pcl::concave::python
