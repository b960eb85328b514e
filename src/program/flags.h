#pragma once

#include <boost/program_options.hpp>

#include "program/choices.h"

namespace pcl::concave::program {

namespace po = boost::program_options;

inline constexpr unsigned kHelpWidth = 100;
inline constexpr const char* kCrsHelp = "the coordinate system to write: a WKT or LAS file, or EPSG:CODE";

/// The values that a flag may take, with their names in the help.
inline auto* word(const char* name) {
  return po::value<std::string>()->value_name(name);
}
inline auto* number(const char* name) {
  return po::value<double>()->value_name(name);
}

/// Takes exactly two words, so that the file names may follow. If the flag is repeated, its value has all of
/// them.
class TwoWords : public po::typed_value<std::vector<std::string>> {
 public:
  explicit TwoWords(const char* names) : typed_value(nullptr) { value_name(names); }

  unsigned min_tokens() const override { return 2; }
  unsigned max_tokens() const override { return 2; }
};

/// A parsed command line. Its errors name the flag at fault.
class Flags {
 public:
  /// `words` are those after the program's name.
  Flags(const std::vector<std::string>& words, const po::options_description& described) {
    // Abbreviations would stop working whenever a flag is added.
    const auto style = po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
    const po::parsed_options parsed = po::command_line_parser(words).options(described).style(style).run();
    po::store(parsed, values_);
    files = po::collect_unrecognized(parsed.options, po::include_positional);
  }

  bool has(const char* flag) const { return values_.count(flag) > 0; }

  template <class Value>
  std::optional<Value> get(const char* flag) const {
    return has(flag) ? std::optional(values_[flag].as<Value>()) : std::nullopt;
  }

  std::optional<std::size_t> count(const char* flag, std::size_t largest = SIZE_MAX) const {
    const auto text = get<std::string>(flag);
    if (!text) return std::nullopt;
    const auto value = io::parse_count(*text);
    if (!value || *value > largest)
      io::reject("--", flag, " takes a whole number, 0 or more, not ", io::excerpt(*text));
    return value;
  }

  /// The first value of the enumeration is the default.
  template <class Enum>
  Enum choice(const char* flag) const {
    return has(flag) ? choice_named<Enum>(values_[flag].as<std::string>(), std::string("--") + flag) : Enum();
  }

  /// The words that belong to no flag.
  std::vector<std::string> files;

 private:
  po::variables_map values_;
};

}  // namespace pcl::concave::program
