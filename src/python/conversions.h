// What the parts of the extension module share. Paths and flags come as bytes.

#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "io/files.h"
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

/// Calls a function of pcl_concave._codecs, from any thread.
template <class... More>
std::string convert(const char* function, const std::string& argument, More... more) {
  const GilAcquired acquired;
  try {
    const nb::object codec = nb::module_::import_("pcl_concave._codecs").attr(function);
    return string_of(nb::cast<nb::bytes>(
        asleep_at_shutdown([&] { return codec(nb::bytes(argument.data(), argument.size()), more...); })));
  } catch (const nb::python_error& error) {
    if (!error.matches(PyExc_ValueError)) throw;
    throw std::invalid_argument(nb::str(error.value()).c_str());
  }
}

inline const io::Codecs kCodecs = {
    [](const io::Path& path) { return convert("decode", path.string()); },
    [](const std::string& las) { return convert("compress", las); },
    [](const io::Path& path) { return std::stoul(convert("count_scans", path.string())); },
    [](const io::Path& path, std::size_t index) { return convert("decode_scan", path.string(), index); }};

/// Words as main() gets them.
struct CommandLine {
  explicit CommandLine(const Words& all) {
    for (const nb::bytes& word : all) words.push_back(word.c_str());
  }
  int count() const { return static_cast<int>(words.size()); }

  std::vector<const char*> words = {"pcl_concave_align"};
};

}  // namespace pcl::concave::python
