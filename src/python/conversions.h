// What the parts of the extension module share. Paths come as bytes.

#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "io/point_table.h"
#include "python/gil.h"

namespace pcl::concave::python {

namespace nb = nanobind;
using Words = std::vector<nb::bytes>;

inline std::string string_of(const nb::bytes& bytes) {
  return {bytes.c_str(), bytes.size()};
}

/// Messages hold file names, which need not be UTF-8.
inline nb::object text_of(const std::string& message) {
  return nb::steal(
      PyUnicode_DecodeUTF8(message.data(), static_cast<Py_ssize_t>(message.size()), "backslashreplace"));
}

inline nb::list texts_of(const io::Warnings& warnings) {
  nb::list texts;
  for (const std::string& warning : warnings) texts.append(text_of(warning));
  return texts;
}

/// Words as main() gets them.
struct CommandLine {
  explicit CommandLine(const Words& all) {
    for (const nb::bytes& word : all) words.push_back(word.c_str());
  }
  int count() const { return static_cast<int>(words.size()); }

  std::vector<const char*> words = {"pcl_concave_align"};
};

}  // namespace pcl::concave::python
