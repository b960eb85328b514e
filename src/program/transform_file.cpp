#include "program/transform_file.h"

#include <algorithm>
#include <cstring>

#include "io/text_scanner.h"
#include "program/json.h"

namespace pcl::concave::program {
namespace {

std::string numbers_in(const Json& rows) {
  std::string text;
  for (const auto& row : rows) {
    for (const auto& entry : row) text += entry.is_number() ? entry.dump() + ' ' : "? ";
  }
  return text;
}

/// Those of a text, or of the transforms in a report of either program.
std::vector<double> parse_numbers(std::string_view bytes) {
  std::string storage;
  std::string text(io::decode_text(bytes, storage));
  if (const Json report = Json::parse(text, nullptr, false); report.is_object()) {
    text = numbers_in(report.value("transform", Json::array()));
    for (const Json& scan : report.value("scans", Json::array()))
      text += scan.is_object() ? numbers_in(scan.value("transform", Json::array())) : "? ";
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
  return numbers;
}

}  // namespace

std::vector<Transform> read_transforms(const io::Path& path, std::size_t count) {
  std::vector<Transform> transforms(count, kIdentity);
  io::read_bytes(path, [&](std::string_view bytes) {
    const std::vector<double> numbers = parse_numbers(bytes);
    if (numbers.size() != 12 * count && numbers.size() != 16 * count) {
      io::reject("expected the 16 numbers of a 4x4 matrix",
                 count > 1 ? " for each of " + std::to_string(count) + " scans" : "", ", found ",
                 numbers.size());
    }
    const std::size_t each = numbers.size() / count;
    for (std::size_t at = 0; at < numbers.size(); ++at) transforms[at / each][at % each] = numbers[at];
  });
  return transforms;
}

Transform read_transform(const io::Path& path) {
  return read_transforms(path, 1).front();
}

}  // namespace pcl::concave::program
