#include "io/text_scanner.h"

#include <boost/locale/encoding_utf.hpp>

#include <algorithm>
#include <charconv>

#include "io/point_table.h"

namespace pcl::concave::io {
namespace {

/// Control-Z ends some files from Windows.
bool is_blank(char letter) {
  return letter == ' ' || letter == '\t' || letter == '\f' || letter == '\x1A';
}

bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

template <class Number>
std::optional<Number> parse_whole(std::string_view text) {
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace

std::optional<std::string_view> LineReader::next() {
  if (rest_.empty()) return std::nullopt;
  std::size_t length = 0;
  while (length < rest_.size() && rest_[length] != '\n' && rest_[length] != '\r') ++length;
  const std::string_view text = rest_.substr(0, length);
  rest_.remove_prefix(length);
  rest_.remove_prefix(starts_with(rest_, "\r\n") ? 2 : std::min<std::size_t>(1, rest_.size()));
  ++line_;
  return text;
}

bool LineReader::next_words(Words& words) {
  while (const auto text = next()) {
    split_words(*text, words);
    if (!words.empty()) return true;
  }
  return false;
}

bool LineReader::next_uncommented(Words& words) {
  while (const auto text = next()) {
    split_words(text->substr(0, text->find('#')), words);
    if (!words.empty()) return true;
  }
  return false;
}

void LineReader::to_numbers(const Words& words, std::size_t first, std::size_t least,
                            std::vector<double>& numbers) const {
  numbers.clear();
  for (std::size_t at = first; at < words.size(); ++at) {
    const std::optional<double> value = parse_number(words[at]);
    if (!value) reject("line ", line_, ": ", excerpt(words[at]), " is not a number");
    numbers.push_back(*value);
  }
  if (numbers.size() < least)
    reject("line ", line_, ": ", numbers.size(), " numbers where ", least, " belong",
           rest_.empty() ? ": is the file cut off?" : "");
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    if (starts_with(text, kNoBreakSpace)) text.remove_prefix(2);
    if (text.size() >= 2 && text.substr(text.size() - 2) == kNoBreakSpace) text.remove_suffix(2);
  }
  return text;
}

void split_words(std::string_view text, Words& words) {
  words.clear();
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t start = at;
    while (at < text.size() && !is_blank(text[at])) ++at;
    if (at > start) words.push_back(text.substr(start, at - start));
  }
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::optional<double> parse_number(std::string_view text) {
  constexpr std::string_view kTypesetMinus = "\xE2\x88\x92";
  const bool negated = starts_with(text, kTypesetMinus);
  if (negated || starts_with(text, "+")) {
    text.remove_prefix(negated ? kTypesetMinus.size() : 1);
    if (starts_with(text, "-")) return std::nullopt;
  }
  const std::optional<double> value = parse_whole<double>(text);
  return value && negated ? -*value : value;
}

std::optional<std::size_t> parse_count(std::string_view text) {
  return parse_whole<std::size_t>(text);
}

std::string number_text(double value) {
  return kDouble.format(reinterpret_cast<const char*>(&value));
}

bool is_text(std::string_view bytes) {
  bytes = bytes.substr(0, 4096);
  return std::none_of(bytes.begin(), bytes.end(), [](unsigned char letter) { return letter < '\t'; });
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  std::string shown(text.substr(0, kLongest));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char letter) { return letter < ' ' || letter > '~'; }, '?');
  return '"' + shown + (text.size() > kLongest ? "...\"" : "\"");
}

std::string_view decode_text(std::string_view bytes, std::string& storage) {
  if (starts_with(bytes, "\xEF\xBB\xBF")) return bytes.substr(3);
  if (!starts_with(bytes, "\xFF\xFE") && !starts_with(bytes, "\xFE\xFF")) return bytes;
  const std::size_t high = bytes[0] == '\xFE' ? 0 : 1;
  std::u16string wide;
  wide.reserve(bytes.size() / 2);
  for (std::size_t at = 2; at + 1 < bytes.size(); at += 2) {
    wide.push_back(static_cast<char16_t>(static_cast<unsigned char>(bytes[at + high]) << 8U |
                                         static_cast<unsigned char>(bytes[at + 1 - high])));
  }
  storage = boost::locale::conv::utf_to_utf<char>(wide);
  return storage;
}

}  // namespace pcl::concave::io
