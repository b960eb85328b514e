#include "program/transform_file.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cstring>

#include "io/text_scanner.h"

namespace pcl::concave::program {
namespace {

Transform parse_transform(std::string_view bytes) {
  std::string storage;
  std::string text(io::decode_text(bytes, storage));
  // The kind of JSON that the report is written with, since each kind is slow to compile.
  const auto report = nlohmann::ordered_json::parse(text, nullptr, false);
  if (report.is_object()) {
    std::string rows;
    for (const auto& row : report.value("transform", nlohmann::ordered_json::array())) {
      for (const auto& entry : row) rows += entry.is_number() ? entry.dump() + ' ' : "? ";
    }
    text = rows;
  }
  std::replace_if(
      text.begin(), text.end(), [](char letter) { return std::strchr(",;[]", letter) != nullptr; }, ' ');
  std::vector<double> numbers;
  io::LineReader lines(text);
  for (io::Words words; lines.next_words(words);) {
    if (words[0][0] == '#') continue;
    for (const std::string_view word : words) {
      const auto value = io::parse_number(word);
      if (!value) io::reject("line ", lines.line(), ": ", io::excerpt(word), " is not a number");
      numbers.push_back(*value);
    }
  }
  if (numbers.size() != 12 && numbers.size() != 16) {
    io::reject("expected the 16 numbers of a 4x4 matrix, found ", numbers.size());
  }
  Transform transform = kIdentity;
  std::copy(numbers.begin(), numbers.end(), transform.begin());
  return transform;
}

}  // namespace

Transform read_transform(const io::Path& path) {
  Transform transform = kIdentity;
  io::read_bytes(path, [&](std::string_view bytes) { transform = parse_transform(bytes); });
  return transform;
}

}  // namespace pcl::concave::program
