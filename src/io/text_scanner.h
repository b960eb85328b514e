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

  /// The same, without what follows a '#'.
  bool next_uncommented(Words& words);
  /// The words from `first` on as numbers. Throws, naming the line, for any that is none or if there are
  /// fewer than `least`.
  void to_numbers(const Words& words, std::size_t first, std::size_t least,
                  std::vector<double>& numbers) const;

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

/// The shortest text that reads back as the same double.
std::string number_text(double value);

/// A short, printable, quoted form of a file's text, for a message.
std::string excerpt(std::string_view text);

/// Whether the start of a file has none of the control characters that only binary data has.
bool is_text(std::string_view bytes);

/// Removes a byte-order mark. UTF-16 that has one is converted to UTF-8, in `storage`.
std::string_view decode_text(std::string_view bytes, std::string& storage);

}  // namespace pcl::concave::io
