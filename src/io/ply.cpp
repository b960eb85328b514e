#include <algorithm>
#include <cstring>

#include "io/formats.h"
#include "io/ply_elements.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {
namespace {

struct TypeName {
  std::string_view name, alias;
  ScalarType type;
};
constexpr TypeName kTypeNames[] = {{"char", "int8", {'I', 1}},     {"uchar", "uint8", {'U', 1}},
                                   {"short", "int16", {'I', 2}},   {"ushort", "uint16", {'U', 2}},
                                   {"int", "int32", {'I', 4}},     {"uint", "uint32", {'U', 4}},
                                   {"int64", "int64", {'I', 8}},   {"uint64", "uint64", {'U', 8}},
                                   {"float", "float32", {'F', 4}}, {"double", "float64", {'F', 8}}};

enum class Encoding { Ascii, LittleEndian, BigEndian };

struct Header {
  std::optional<Encoding> encoding;
  std::vector<PlyElement> elements;
  std::string comments;
};

ScalarType type_named(std::string_view name, const LineReader& lines) {
  for (const TypeName& known : kTypeNames) {
    if (name == known.name || name == known.alias) return known.type;
  }
  reject("line ", lines.line(), ": ", excerpt(name), " is no PLY type");
}

std::string name_of(const ScalarType& type) {
  return std::string(std::find_if(std::begin(kTypeNames), std::end(kTypeNames), [&](const TypeName& known) {
                       return known.type.kind == type.kind && known.type.size == type.size;
                     })->name);
}

std::string declaration(const PlyProperty& property) {
  return "property " + (property.length_type ? "list " + name_of(*property.length_type) + ' ' : "") +
         name_of(property.type) + ' ' + property.name + '\n';
}

Header read_header(LineReader& lines) {
  const std::map<std::string_view, Encoding> encodings = {{"ascii", Encoding::Ascii},
                                                          {"binary_little_endian", Encoding::LittleEndian},
                                                          {"binary_big_endian", Encoding::BigEndian}};
  Header header;
  Words words;
  lines.next_words(words);
  while (lines.next_words(words)) {
    const std::string_view line(words[0].data(), words.back().data() + words.back().size() - words[0].data());
    const bool is_property = words[0] == "property" && !header.elements.empty();
    if (words[0] == "end_header") {
      if (!header.encoding) reject("the PLY header has no format line");
      return header;
    }
    if (words[0] == "comment" || words[0] == "obj_info") {
      header.comments.append(line).push_back('\n');
    } else if (words[0] == "format" && words.size() >= 2 && encodings.count(words[1]) > 0) {
      header.encoding = encodings.at(words[1]);
    } else if (words[0] == "element" && words.size() == 3 && parse_count(words[2])) {
      header.elements.push_back({std::string(words[1]), *parse_count(words[2]), {}, {}});
    } else if (is_property && words.size() == 3) {
      header.elements.back().properties.push_back({std::string(words[2]), type_named(words[1], lines), {}});
    } else if (is_property && words.size() == 5 && words[1] == "list" &&
               type_named(words[2], lines).kind != 'F') {
      header.elements.back().properties.push_back(
          {std::string(words[4]), type_named(words[3], lines), type_named(words[2], lines)});
    } else {
      reject("line ", lines.line(), ": ", excerpt(line), " is no PLY header line");
    }
  }
  reject("the PLY header ends before end_header: is the file cut off?");
}

/// Reads the body's values in any encoding, as little-endian bytes.
class BodyReader {
 public:
  BodyReader(const LineReader& lines, Encoding encoding)
      : lines_(lines), rest_(lines.rest()), encoding_(encoding) {}

  /// Appends the element's rows to `bytes`. Its lists are left out unless `keep_lists`.
  template <class Bytes>
  void read(const PlyElement& element, bool keep_lists, Bytes& bytes) {
    element_ = &element;
    std::size_t least_row = 0;
    bool has_lists = false;
    for (const PlyProperty& property : element.properties) {
      least_row += encoding_ == Encoding::Ascii ? 1 : property.length_type.value_or(property.type).size;
      has_lists = has_lists || property.length_type;
    }
    if (least_row == 0) return;
    if (element.count > rest_.size() / least_row) reject_short();
    if (encoding_ == Encoding::LittleEndian && !has_lists) {
      bytes.insert(bytes.end(), rest_.data(), rest_.data() + element.count * least_row);
      rest_.remove_prefix(element.count * least_row);
      return;
    }
    for (std::size_t row = 0; row < element.count; ++row) read_row(keep_lists, bytes);
  }

  /// Text that is left over means that the header's counts are wrong.
  void finish() {
    if (encoding_ == Encoding::Ascii && lines_.next_words(words_)) {
      reject("line ", lines_.line(), ": more rows than the header declares");
    }
    if (encoding_ != Encoding::Ascii) refuse_surplus(rest_);
  }

 private:
  template <class Bytes>
  void read_row(bool keep_lists, Bytes& bytes) {
    if (encoding_ == Encoding::Ascii && !lines_.next_words(words_)) reject_short();
    next_word_ = 0;
    char value[8];
    const auto copy = [&](const ScalarType& type, bool keep) {
      read_value(type, value);
      if (keep) bytes.insert(bytes.end(), value, value + type.size);
    };
    for (const PlyProperty& property : element_->properties) {
      copy(property.length_type.value_or(property.type), keep_lists || !property.length_type);
      const double length = property.length_type ? property.length_type->load(value) : 0;
      if (length < 0 || length > static_cast<double>(rest_.size())) reject_short();
      for (auto item = static_cast<std::size_t>(length); item > 0; --item) copy(property.type, keep_lists);
    }
    if (next_word_ < words_.size()) reject("line ", lines_.line(), ": more values than the header declares");
  }

  void read_value(const ScalarType& type, char* value) {
    if (encoding_ != Encoding::Ascii) {
      if (rest_.size() < type.size) reject_short();
      std::memcpy(value, rest_.data(), type.size);
      rest_.remove_prefix(type.size);
      if (encoding_ == Encoding::BigEndian) std::reverse(value, value + std::min<std::size_t>(type.size, 8));
      return;
    }
    if (next_word_ == words_.size()) {
      if (lines_.rest().empty()) reject_short();
      reject("line ", lines_.line(), ": fewer values than the header declares");
    }
    const std::string_view word = words_[next_word_++];
    if (!type.parse(word, value))
      reject("line ", lines_.line(), ": ", excerpt(word), " is no ", name_of(type));
  }

  [[noreturn]] void reject_short() const {
    reject("the file is cut off: its header promises ", element_->count, " rows of ", excerpt(element_->name),
           ", and it holds fewer");
  }

  LineReader lines_;
  std::string_view rest_;
  Encoding encoding_;
  const PlyElement* element_ = nullptr;
  Words words_;
  std::size_t next_word_ = 0;
};

}  // namespace

PointTable parse_ply(std::string_view bytes) {
  LineReader lines(bytes);
  const Header header = read_header(lines);
  const auto vertices = std::find_if(header.elements.begin(), header.elements.end(),
                                     [](const PlyElement& element) { return element.name == "vertex"; });
  if (vertices == header.elements.end()) reject("the PLY header declares no vertex element");
  check_point_limit(vertices->count);
  PointTable table;
  table.format = Format::Ply;
  table.size = vertices->count;
  table.ply_comments = header.comments;
  for (const PlyProperty& property : vertices->properties) {
    if (property.length_type) {
      table.not_kept.push_back("the list " + excerpt(property.name) + " of each vertex");
    } else {
      table.add_field(property.name, property.type);
    }
  }
  table.find_axes();

  BodyReader body(lines, *header.encoding);
  for (const PlyElement& element : header.elements) {
    if (&element == &*vertices) {
      body.read(element, false, table.records);
      continue;
    }
    body.read(element, true, table.ply_elements.emplace_back(element).data);
  }
  body.finish();
  read_camera(table);
  return table;
}

void write_ply(const PointTable& table, std::ostream& out) {
  out << "ply\nformat binary_little_endian 1.0\n"
      << table.ply_comments << "element vertex " << table.size << '\n';
  for (const Field& field : table.fields) {
    for (std::size_t n = 0; n < field.count; ++n) {
      const std::string suffix = field.count > 1 ? '_' + std::to_string(n) : "";
      out << declaration({header_word(field.name) + suffix, field.type, {}});
    }
  }
  for (const PlyElement& element : table.ply_elements) {
    out << "element " << element.name << ' ' << element.count << '\n';
    for (const PlyProperty& property : element.properties) out << declaration(property);
  }
  out << "end_header\n";
  out.write(table.records.data(), static_cast<std::streamsize>(table.records.size()));
  for (const PlyElement& element : table.ply_elements) out << element.data;
}

}  // namespace pcl::concave::io
