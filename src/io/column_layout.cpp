#include "io/column_layout.h"

#include <algorithm>
#include <cctype>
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

/// Whether it starts as "#3" or "#DIV/0!" do, which may be a cell rather than a comment.
bool has_hash_name(std::string_view line) {
  line = trim(line);
  return line.size() > 1 && line[0] == '#' && line[1] > ' ' && line[1] != '#';
}

std::vector<int> numeric_columns(const Words& cells) {
  std::vector<int> columns;
  for (std::size_t column = 0; column < cells.size(); ++column) {
    if (parse_cell(cells[column])) columns.push_back(static_cast<int>(column));
  }
  return columns;
}

/// Whether it is a decimal number with marks around it, as "8.5-", "(8.5)" and "8.5 m" are.
bool is_marked_number(std::string_view cell) {
  const auto* first =
      std::find_if(cell.begin(), cell.end(), [](unsigned char each) { return std::isalnum(each); });
  cell = cell.substr(0, cell.find_last_of("0123456789") + 1);
  cell.remove_prefix(std::min<std::size_t>(cell.size(), first - cell.begin()));
  return cell.find_first_of(".,") != std::string_view::npos && parse_cell(cell);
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

/// Keeps the line's names if it is a header. One that names x and y outranks one that does not.
void read_names(std::string_view line, std::size_t line_number, const std::vector<bool>& holds_numbers,
                ColumnLayout& layout) {
  const bool commented = is_comment(line);
  line.remove_prefix(std::min(line.size(), line.find_first_not_of("#/% ")));
  Words cells;
  split_cells(line, layout.separator, cells);
  if (cells.size() < 2 || cells.size() > kMostColumns || !numeric_columns(cells).empty()) return;
  const std::vector<std::string> names(cells.begin(), cells.end());
  const NamedAxes found = axes_by_name(names, holds_numbers);
  const bool named = found.columns[0] >= 0 && found.columns[1] >= 0;
  const bool spans =
      cells.size() == layout.columns || (layout.separator != ' ' && cells.size() > layout.columns);
  if (!spans && named && !commented && layout.separator != ' ') {
    reject("line ", line_number, ": the header names ", cells.size(), " columns, but the rows have ",
           layout.columns);
  }
  if (!spans || (!named && (commented || layout.named))) return;
  layout.names = names;
  if (!named) return;
  layout.named = found;
  layout.axes = found.columns;
}

/// Counts the lines that start with '#' only if asked.
ColumnLayout commonest_layout(std::string_view text, bool with_hashes, std::vector<bool>& holds_numbers) {
  Words cells;
  using Pattern = std::pair<char, std::vector<int>>;  // The separator, and the first columns with numbers.
  std::map<Pattern, std::size_t> votes;
  Pattern commonest;
  ColumnLayout layout;
  LineReader sample(text);
  for (std::size_t seen = 0; seen < kSampleLines;) {
    const auto line = next_row(sample);
    if (!line) break;
    const char separator =
        is_comment(*line) && !(with_hashes && has_hash_name(*line)) ? '\0' : separator_of(*line, cells);
    if (separator == 0) continue;
    ++seen;
    Pattern pattern{separator, numeric_columns(cells)};
    // Heights in such a form must be refused, or they would leave the cloud flat.
    const std::size_t next = pattern.second.back() + 1;
    if (next < cells.size() && is_marked_number(cells[next]))
      pattern.second.push_back(static_cast<int>(next));
    for (const std::size_t column : pattern.second) holds_numbers[std::min(column, kMostColumns)] = true;
    pattern.second.resize(std::min<std::size_t>(3, pattern.second.size()));
    if (++votes[pattern] < votes[commonest]) continue;
    layout.columns =
        pattern == commonest && separator != ' ' ? std::max(layout.columns, cells.size()) : cells.size();
    commonest = pattern;
  }
  layout.separator = commonest.first;
  std::copy(commonest.second.begin(), commonest.second.end(), layout.axes.begin());
  return layout;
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

bool starts_with_error(std::string_view line) {
  line = trim(line);
  constexpr std::string_view kErrors[] = {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"};
  return std::any_of(std::begin(kErrors), std::end(kErrors),
                     [&](std::string_view error) { return line.substr(0, error.size()) == error; });
}

bool has_numbers(std::string_view line) {
  Words cells;
  return separator_of(line, cells) != 0;
}

bool has_rows_of_numbers(std::string_view text) {
  constexpr int kRowsAlike = 3;
  Words cells;
  std::size_t last = 0;
  int alike = 0;
  for (LineReader lines(text); const auto line = next_row(lines);) {
    if (trim(*line).empty()) continue;
    const std::size_t numbers = separator_of(*line, cells) != 0 ? numeric_columns(cells).size() : 0;
    alike = std::exchange(last, numbers) == numbers ? alike + 1 : 1;
    if (numbers > 0 && alike == kRowsAlike) return true;
  }
  return false;
}

std::optional<std::string_view> next_row(LineReader& lines) {
  const std::optional<std::string_view> first = lines.next();
  const std::size_t quote = first ? first->rfind('"') : std::string_view::npos;
  if (quote == std::string_view::npos || is_comment(*first) ||
      std::count(first->begin(), first->end(), '"') % 2 == 0)
    return first;
  // A quote in the middle of a bare cell is only a mark, as in 5" pipe.
  const auto opens = [&](const char* start) { return first->find(start) != std::string_view::npos; };
  if (first->front() != '"' && !opens(",\"") && !opens(";\"") && !opens("\t\"")) return first;
  constexpr int kMostLinesInCell = 100;
  LineReader ahead = lines;
  for (int count = 0; count < kMostLinesInCell; ++count) {
    const std::optional<std::string_view> more = ahead.next();
    if (!more) break;
    if (std::count(more->begin(), more->end(), '"') % 2 == 0) continue;
    lines = ahead;
    return std::string_view(first->data(), more->data() + more->size() - first->data());
  }
  return first;
}

bool ColumnLayout::skips(std::string_view line, const Words& cells) const {
  if (!is_comment(line)) return false;
  if (!has_hash_name(line) || cells.size() > columns) return true;
  // A spreadsheet's error in place of a coordinate must be reported.
  if (starts_with_error(line)) return false;
  return std::any_of(axes.begin(), axes.end(), [&](int axis) {
    return axis == 0 || (axis > 0 && (axis >= static_cast<int>(cells.size()) || !parse_cell(cells[axis])));
  });
}

ColumnLayout find_layout(std::string_view text, std::string_view choice) {
  std::vector<bool> holds_numbers(kMostColumns + 1);
  ColumnLayout layout = commonest_layout(text, false, holds_numbers);
  if (layout.separator == 0) layout = commonest_layout(text, true, holds_numbers);
  if (layout.separator == 0) reject("no line holds a point: expected two or more numbers on each line");
  if (layout.columns > kMostColumns)
    reject("the rows have ", layout.columns, " columns: expected one point to a line");
  const AxisColumns numbered = layout.axes;

  Words cells;
  LineReader lines(text);
  while (const auto line = next_row(lines)) {
    split_cells(*line, layout.separator, cells);
    const std::vector<int> numbers = numeric_columns(cells);
    // A damaged first row must be reported, so any line with a number where x or y belongs ends the preamble.
    const auto holds = [&](int axis) {
      return std::count(numbers.begin(), numbers.end(), numbered[axis]) > 0;
    };
    const bool like_a_row =
        cells.size() == layout.columns ? numbers.size() >= 2 || holds(0) : holds(0) && holds(1);
    if (like_a_row && !layout.skips(*line, cells)) break;
    read_names(*line, lines.line(), holds_numbers, layout);
  }
  layout.first_line = lines.line();
  layout.columns = std::max(layout.columns, layout.names.size());
  if (!choice.empty())
    layout.named = NamedAxes{layout.axes = chosen_axes(choice, layout.names, layout.columns), true, {}};
  if (layout.named && !layout.named->ambiguity.empty()) reject(layout.named->ambiguity, ": ", kColumnsAdvice);
  return layout;
}

}  // namespace pcl::concave::io
