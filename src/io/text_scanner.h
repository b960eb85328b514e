#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pcl::concave::io {

using Words = std::vector<std::string_view>;

/// Hands out lines, whether they end in LF, CRLF or CR, and counts them for error messages.
class LineReader {
 public:
  explicit LineReader(std::string_view text) : rest_(text) {}

  std::optional<std::string_view> next();
  /// Splits the next line that is not blank. False at the end of the text.
  bool next_words(Words& words);

  /// The number of the line last returned, from 1.
  std::size_t line() const { return line_; }
  std::string_view rest() const { return rest_; }

 private:
  std::string_view rest_;
  std::size_t line_ = 0;
};

std::string_view trim(std::string_view text);
void split_words(std::string_view text, Words& words);
std::string lower_case(std::string_view text);

/// The whole text as a number, in any locale. "nan" and "inf" count.
std::optional<double> parse_number(std::string_view text);
std::optional<std::size_t> parse_count(std::string_view text);

/// A short, printable, quoted form of a file's text, for a message.
std::string excerpt(std::string_view text);

/// Removes a byte-order mark. UTF-16 is converted to UTF-8, in `storage`.
std::string_view decode_text(std::string_view bytes, std::string& storage);

}  // namespace pcl::concave::io
