#include "io/column_layout.h"

#include <algorithm>
#include <map>

#include "io/point_table.h"

namespace pcl::concave::io {
namespace {

/// The layout is the commonest among this many lines of numbers, so a title with numbers in it loses.
constexpr std::size_t kSampleLines = 40;
constexpr std::size_t kMostColumns = 4096;

bool is_quoted(std::string_view cell) {
  return cell.size() >= 2 && cell.front() == '"' && cell.back() == '"';
}

std::vector<int> numeric_columns(const Words& cells) {
  std::vector<int> columns;
  for (std::size_t column = 0; column < cells.size(); ++column) {
    if (parse_cell(cells[column])) columns.push_back(static_cast<int>(column));
  }
  return columns;
}

/// The separator that makes a row of numbers of the line, or 0. Commas come late, as they may be decimal.
char separator_of(std::string_view line, Words& cells) {
  for (const char separator : {';', '|', '\t', ',', ' '}) {
    split_cells(line, separator, cells);
    // In "1,5 2,5 3,5" the commas would leave cells such as "5 2".
    const bool cuts_numbers = std::any_of(cells.begin(), cells.end(), [](std::string_view cell) {
      Words words;
      split_words(cell, words);
      return words.size() > 1 && numeric_columns(words).size() == words.size();
    });
    if (numeric_columns(cells).size() >= 2 && !cuts_numbers) return separator;
  }
  return 0;
}

/// Which axis a column's name means, or -1. Units and prefixes are ignored: "X (m)", "//X", "position.x".
int axis_named(std::string_view name) {
  std::string plain = lower_case(name.substr(0, name.find_first_of("([")));
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (plain == "points:" + std::to_string(axis)) return static_cast<int>(axis);
  }
  std::replace_if(
      plain.begin(), plain.end(), [](char letter) { return letter < 'a' || letter > 'z'; }, ' ');
  Words words;
  split_words(plain, words);
  const auto is_filler = [](std::string_view word) {
    const Words fillers = {"pos",        "position", "point", "points", "coord",
                           "coordinate", "m",        "mm",    "cm",     "ft"};
    return std::find(fillers.begin(), fillers.end(), word) != fillers.end();
  };
  words.erase(std::remove_if(words.begin(), words.end(), is_filler), words.end());
  static const std::map<std::string_view, int> kAxes = {
      {"x", 0}, {"easting", 0}, {"east", 0},      {"y", 1},    {"northing", 1}, {"north", 1},
      {"z", 2}, {"height", 2},  {"elevation", 2}, {"elev", 2}, {"altitude", 2}, {"depth", 2}};
  return words.size() == 1 && kAxes.count(words[0]) > 0 ? kAxes.at(words[0]) : -1;
}

void read_names(std::string_view line, std::size_t line_number, ColumnLayout& layout) {
  const bool commented = is_comment(line);
  line.remove_prefix(std::min(line.size(), line.find_first_not_of("#/% ")));
  Words cells;
  split_cells(line, layout.separator, cells);
  if (cells.size() < 2 || !numeric_columns(cells).empty()) return;
  std::array<int, 3> axes = {-1, -1, -1};
  for (std::size_t column = 0; column < cells.size(); ++column) {
    const int axis = axis_named(cells[column]);
    // A plain "z" outranks a "height" before it.
    if (axis >= 0 && (axes[axis] < 0 || cells[column].size() < cells[axes[axis]].size())) {
      axes[axis] = static_cast<int>(column);
    }
  }
  const bool named = axes[0] >= 0 && axes[1] >= 0;
  const bool spans =
      cells.size() == layout.columns || (layout.separator != ' ' && cells.size() > layout.columns);
  if (!spans && named && !commented && layout.separator != ' ') {
    reject("line ", line_number, ": the header names ", cells.size(), " columns, but the rows have ",
           layout.columns);
  }
  if (!spans || (!named && (commented || layout.axes_named)) || cells.size() > kMostColumns) return;
  layout.names.assign(cells.begin(), cells.end());
  layout.axes_named = named;
  if (named) layout.axes = axes;
}

}  // namespace

void split_cells(std::string_view line, char separator, Words& cells) {
  cells.clear();
  if (separator == ' ') split_words(line, cells);
  bool quoted = false;
  for (std::size_t at = 0, start = 0; separator != ' ' && at <= line.size(); ++at) {
    // A quote in the middle of a bare cell is only a mark, as in 5" pipe.
    if (at < line.size() && line[at] == '"' && trim(line.substr(start, at + 1 - start)).front() == '"')
      quoted = !quoted;
    if (at < line.size() && (quoted || line[at] != separator)) continue;
    cells.push_back(line.substr(start, at - start));
    start = at + 1;
  }
  for (std::string_view& cell : cells) {
    cell = trim(cell);
    if (is_quoted(cell) && cell.find('"', 1) + 1 == cell.size()) cell = trim(cell.substr(1, cell.size() - 2));
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

std::string text_of(std::string_view cell) {
  if (!is_quoted(cell)) return std::string(cell);
  std::string text;
  for (std::size_t at = 1; at + 1 < cell.size(); ++at) {
    text += cell[at];
    if (cell[at] == '"' && cell[at + 1] == '"') ++at;
  }
  return text;
}

std::optional<double> parse_cell(std::string_view cell) {
  const std::size_t comma = cell.find(',');
  if (comma == std::string_view::npos) return parse_number(cell);
  if (comma + 1 == cell.size()) return std::nullopt;
  std::string pointed(cell);
  pointed[comma] = '.';
  return parse_number(pointed);
}

bool is_comment(std::string_view line) {
  line = trim(line);
  return !line.empty() && (line[0] == '#' || line[0] == '%' || line.substr(0, 2) == "//");
}

ColumnLayout find_layout(std::string_view text) {
  Words cells;
  using Pattern = std::pair<char, std::vector<int>>;  // The separator, and the first columns with numbers.
  std::map<Pattern, std::size_t> votes;
  Pattern commonest;
  ColumnLayout layout;
  LineReader sample(text);
  for (std::size_t seen = 0; seen < kSampleLines;) {
    const auto line = sample.next();
    if (!line) break;
    const char separator = is_comment(*line) ? '\0' : separator_of(*line, cells);
    if (separator == 0) continue;
    ++seen;
    Pattern pattern{separator, numeric_columns(cells)};
    pattern.second.resize(std::min<std::size_t>(3, pattern.second.size()));
    if (++votes[pattern] < votes[commonest]) continue;
    layout.columns =
        pattern == commonest && separator != ' ' ? std::max(layout.columns, cells.size()) : cells.size();
    commonest = pattern;
  }
  if (commonest.first == 0) reject("no line holds a point: expected two or more numbers on each line");
  if (layout.columns > kMostColumns)
    reject("the rows have ", layout.columns, " columns: expected one point to a line");
  layout.separator = commonest.first;
  std::copy(commonest.second.begin(), commonest.second.end(), layout.axes.begin());

  LineReader lines(text);
  while (const auto line = lines.next()) {
    split_cells(*line, layout.separator, cells);
    const std::vector<int> numbers = numeric_columns(cells);
    // A damaged first row must be reported, so any line with a number where x or y belongs ends the preamble.
    const auto holds = [&](int axis) {
      return std::count(numbers.begin(), numbers.end(), commonest.second[axis]) > 0;
    };
    const bool like_a_row =
        cells.size() == layout.columns ? numbers.size() >= 2 || holds(0) : holds(0) && holds(1);
    if (like_a_row && !is_comment(*line)) break;
    read_names(*line, lines.line(), layout);
  }
  layout.first_line = lines.line();
  layout.columns = std::max(layout.columns, layout.names.size());
  return layout;
}

}  // namespace pcl::concave::io
