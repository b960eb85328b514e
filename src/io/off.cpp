#include <algorithm>

#include "io/faces.h"
#include "io/formats.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {
namespace {

struct OffHeader {
  bool has_normals = false, has_colours = false;
  std::size_t vertices = 0, faces = 0;
};

OffHeader read_off_header(LineReader& lines) {
  OffHeader header;
  Words words;
  if (!lines.next_uncommented(words)) reject("the file holds only comments");
  // The keyword is optional, and in ModelNet's files the first count follows it without a blank.
  const std::size_t keyword = lower_case(words[0]).find("off");
  if (keyword != std::string::npos) {
    const std::string_view prefix = words[0].substr(0, keyword);
    if (prefix.find_first_not_of("STCN") != std::string_view::npos ||
        (words.size() > 1 && words[1] == "BINARY"))
      reject("only OFF files of text, in three dimensions, are read");
    header.has_normals = prefix.find('N') != std::string_view::npos;
    header.has_colours = prefix.find('C') != std::string_view::npos;
    words[0].remove_prefix(keyword + 3);
    if (words[0].empty()) words.erase(words.begin());
    if (words.empty() && !lines.next_uncommented(words)) reject("the file is cut off before its counts");
  }
  if (words.size() < 2 || !parse_count(words[0]) || !parse_count(words[1]))
    reject("line ", lines.line(), ": expected the numbers of vertices and of faces");
  header.vertices = *parse_count(words[0]);
  header.faces = *parse_count(words[1]);
  check_point_limit(header.vertices);
  return header;
}

}  // namespace

PointTable parse_off(std::string_view text) {
  LineReader lines(text);
  const OffHeader header = read_off_header(lines);
  PointTable table = table_with_axes(Format::Other, kDouble);
  if (header.has_normals) table.append_fields(kPlyNormals, kFloat);
  if (header.has_colours) table.append_fields(kColourNames, kFloat);
  Words words;
  std::vector<double> numbers;
  const auto read_row = [&](std::size_t least) {
    if (!lines.next_uncommented(words))
      reject("the file is cut off: its header promises ", header.vertices, " vertices and ", header.faces,
             " faces, and it holds fewer");
    lines.to_numbers(words, 0, least, numbers);
  };
  for (std::size_t width = 0; table.size < header.vertices; table.add_point(numbers)) {
    read_row(table.fields.size());
    // A count that is too high would take faces for vertices.
    if (width != 0 && numbers.size() != width)
      reject("line ", lines.line(), ": ", numbers.size(), " numbers where the other vertices have ", width,
             ": is the header's count right?");
    // Many programs write colours without saying so.
    if (width == 0 && !header.has_colours && numbers.size() >= table.fields.size() + 3)
      table.append_fields(kColourNames, kFloat);
    width = numbers.size();
  }
  Faces faces;
  bool has_colours = false;
  while (faces.sizes.size() < header.faces) {
    read_row(1);
    const std::size_t size = parse_count(words[0]).value_or(SIZE_MAX);
    const auto is_index = [](std::string_view word) { return parse_count(word).has_value(); };
    if (size >= words.size() || !std::all_of(&words[0] + 1, &words[0] + 1 + size, is_index))
      reject("line ", lines.line(),
             ": expected a number of corners and as many indices: is the file cut off, or its count wrong?");
    for (std::size_t at = 1; at <= size; ++at)
      faces.corners.push_back(static_cast<std::uint32_t>(std::min<double>(numbers[at], UINT32_MAX)));
    faces.sizes.push_back(static_cast<std::uint32_t>(size));
    has_colours = has_colours || words.size() > size + 1;
  }
  if (lines.next_uncommented(words)) reject("line ", lines.line(), ": more rows than the header declares");
  if (has_colours) table.not_kept.emplace_back("the faces' colours");
  add_faces(table, faces);
  return table;
}

}  // namespace pcl::concave::io
