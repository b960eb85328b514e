#include "io/formats.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {
namespace {

/// The identifier, x, y, z, red, green, blue and the error. Pairs of an image and a feature in it follow.
constexpr std::size_t kColmapColumns = 8;

std::optional<std::size_t> colmap_count(std::string_view text) {
  constexpr std::string_view kLabel = "# Number of points: ";
  text = text.substr(0, 4096);
  const std::size_t label = text.find(kLabel);
  if (label == std::string_view::npos) return std::nullopt;
  text.remove_prefix(label + kLabel.size());
  return parse_count(text.substr(0, text.find_first_not_of("0123456789")));
}

}  // namespace

PointTable parse_colmap(std::string_view text) {
  PointTable table = table_with_axes(Format::Other, kDouble);
  table.append_fields(kColourNames, kByte);
  table.add_field("error", kDouble);
  const Field identifier{"id", {'U', 8}, 1, table.stride};
  table.add_field(identifier.name, identifier.type);
  LineReader lines(text);
  std::vector<double> numbers;
  for (Words words; lines.next_uncommented(words);) {
    if (words.size() < kColmapColumns || words.size() % 2 != 0)
      reject("line ", lines.line(), ": ", words.size(),
             " values, where COLMAP has 8 and then pairs: is the file cut off?");
    if (words.size() > kColmapColumns && table.not_kept.empty())
      table.not_kept.emplace_back("the points' tracks");
    words.resize(kColmapColumns);
    lines.to_numbers(words, 1, kColmapColumns - 1, numbers);
    table.add_point(numbers);
    if (!identifier.type.parse(words[0], table.at(table.size - 1, identifier)))
      reject("line ", lines.line(), ": ", excerpt(words[0]), " is no point's number");
  }
  // It is only a comment, which stays when a script filters the points.
  if (colmap_count(text).value_or(0) > table.size)
    table.doubts.push_back("its comment counts " + std::to_string(*colmap_count(text)) +
                           " points, and it holds " + std::to_string(table.size) +
                           ": it was filtered or cut off");
  return table;
}

}  // namespace pcl::concave::io
