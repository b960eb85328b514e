#include <algorithm>
#include <cmath>
#include <cstring>
#include <iomanip>

#include "io/column_layout.h"
#include "io/formats.h"
#include "io/poses.h"

namespace pcl::concave::io {
namespace {

/// Fewer rows than this may count up by chance.
constexpr std::size_t kRowsToShowAnIndex = 5;

/// Identifiers such as 007, or longer than a double is exact, must stay as they were typed.
bool is_identifier(std::string_view cell) {
  const bool digits = cell.find_first_not_of("0123456789") == std::string_view::npos;
  return digits && (cell.size() > 15 || (cell.size() > 1 && cell[0] == '0'));
}

/// A NaN that no text gives, so that an empty cell is told from one that says "nan".
double empty_cell() {
  return std::nan("1");
}

class RowReader {
 public:
  RowReader(const ColumnLayout& layout, PointTable& table) : layout_(layout), table_(table) {}

  void add(const Words& cells, std::size_t line) {
    const auto last_axis =
        static_cast<std::size_t>(*std::max_element(layout_.axes.begin(), layout_.axes.end()));
    // Between blanks, a missing value would shift the rest. Other separators keep its place.
    if (cells.size() > layout_.columns ||
        cells.size() < (layout_.separator == ' ' ? layout_.columns : last_axis + 1)) {
      reject("line ", line, ": ", cells.size(), " columns where the other rows have ", layout_.columns);
    }
    table_.records.resize(table_.records.size() + table_.stride);
    for (std::size_t column = 0; column < layout_.columns; ++column) {
      const std::string_view cell = column < cells.size() ? cells[column] : "";
      const std::optional<double> value = parse_cell(cell);
      if (std::count(layout_.axes.begin(), layout_.axes.end(), static_cast<int>(column)) > 0) {
        if (!value) reject("line ", line, ", column ", column + 1, ": ", excerpt(cell), " is not a number");
        check_decimal_mark(cell, line);
      } else if (!cell.empty() && (!value || is_identifier(cell))) {
        table_.labels[{table_.size, column}] = text_of(cell);
      }
      kDouble.store(value.value_or(empty_cell()), table_.at(table_.size, table_.fields[column]));
    }
    check_point_limit(++table_.size);
  }

  /// If all commas stand as in 8,052, they may group thousands. Whole numbers beside them make that likely.
  void check_thousands() const {
    if (grouped_.empty() || has_decimals_) return;
    if (has_whole_numbers_)
      reject("the comma in ", excerpt(grouped_),
             " may group thousands or mark decimals: save the file without thousands separators");
    table_.doubts.push_back("the comma in " + excerpt(grouped_) +
                            " is read as a decimal mark, and not as grouping thousands");
  }

 private:
  /// With both marks in one file, one of them groups thousands, and 1,234 could mean either.
  void check_decimal_mark(std::string_view cell, std::size_t line) {
    const auto* mark =
        std::find_if(cell.begin(), cell.end(), [](char letter) { return letter == '.' || letter == ','; });
    const std::string_view digits = cell.substr(cell[0] == '-' || cell[0] == '+' ? 1 : 0);
    const bool may_be_grouped = mark != cell.end() && *mark == ',' && cell.end() - mark == 4 &&
                                digits.size() > 4 && digits.size() <= 7 && digits[0] != '0';
    if (may_be_grouped && grouped_.empty()) grouped_ = cell;
    if (!may_be_grouped) (mark == cell.end() ? has_whole_numbers_ : has_decimals_) = true;
    if (mark == cell.end()) return;
    if (decimal_mark_ != 0 && decimal_mark_ != *mark) {
      reject("line ", line, ": ", excerpt(cell),
             " mixes decimal commas and points with the numbers before it");
    }
    decimal_mark_ = *mark;
  }

  const ColumnLayout& layout_;
  PointTable& table_;
  char decimal_mark_ = 0;
  std::string grouped_;
  bool has_whole_numbers_ = false, has_decimals_ = false;
};

PointTable empty_table(const ColumnLayout& layout) {
  PointTable table;
  table.format = Format::Text;
  table.has_names = !layout.names.empty();
  table.axes = layout.axes;
  for (std::size_t column = 0; column < layout.columns; ++column) {
    const bool named = column < layout.names.size() && !layout.names[column].empty();
    table.add_field(named ? text_of(layout.names[column]) : "column" + std::to_string(column + 1), kDouble);
  }
  return table;
}

void refuse_row_numbers(const ColumnLayout& layout, const PointTable& table) {
  if (layout.named || table.size < kRowsToShowAnIndex || layout.columns < 4 || layout.axes[2] < 0) return;
  std::vector<double> numbers;
  bool has_fractions = false;
  for (std::size_t row = 0; row < table.size; ++row) {
    const double first = table.load(row, layout.axes[0]), second = table.load(row, layout.axes[1]);
    if (first != std::floor(first)) return;
    numbers.push_back(first);
    has_fractions = has_fractions || second != std::floor(second);
  }
  const bool rises = std::is_sorted(numbers.begin(), numbers.end());
  std::sort(numbers.begin(), numbers.end());
  // A survey may number a few points twice, but a grid repeats each x many times.
  const auto distinct =
      static_cast<std::size_t>(std::unique(numbers.begin(), numbers.end()) - numbers.begin());
  if (2 * distinct <= table.size || !(has_fractions || rises)) return;
  reject("line ", layout.first_line, ": column ", layout.axes[0] + 1,
         " counts the rows, so it may not be x: add a header line that names x, y and z, or ",
         kColumnsAdvice);
}

/// A track has its times first. No x is as large as the seconds since 1970, or is named as a time.
void refuse_times(const ColumnLayout& layout, const PointTable& table) {
  constexpr double kYear2001 = 1e9;
  if (layout.named || table.size == 0 || layout.columns < 3) return;
  const Field& first = table.fields[layout.axes[0]];
  const std::string name = lower_case(first.name);
  double before = kYear2001;
  const auto is_later = [&](double value) { return value >= std::exchange(before, value); };
  if (name == "t" || name.find("time") != std::string::npos ||
      (layout.columns > 3 && table.all_of(first, is_later)))
    reject("column ", layout.axes[0] + 1, " seems to hold times, so it may not be x: ", kColumnsAdvice);
}

/// Open3D's names for files say what their last three columns are.
void name_by_extension(std::string_view extension, PointTable& table) {
  if (table.has_names || table.fields.size() != 6 || table.axes != AxisColumns{0, 1, 2}) return;
  for (std::size_t at = 0; at < 3; ++at) {
    if (extension == ".xyzn") table.fields[3 + at].name = kPlyNormals[at];
    if (extension == ".xyzrgb") table.fields[3 + at].name = kColourNames[at];
  }
}

std::string taken_columns(const PointTable& table) {
  std::string text = "it is read with";
  for (std::size_t axis = 0; axis < 3 && table.axes[axis] >= 0; ++axis)
    text += std::string(axis > 0 ? ", " : " ") + excerpt(table.fields[table.axes[axis]].name) + " as " +
            kAxisNames[axis];
  return text + "; if that is wrong, " + kColumnsAdvice;
}

std::string csv_cell(const std::string& text, char separator) {
  if (separator == ' ') return header_word(text);
  if (text.find_first_of(std::string{separator, '"', '\n', '\r'}) == std::string::npos && !is_comment(text))
    return text;
  std::ostringstream quoted;
  quoted << std::quoted(text, '"', '"');
  return quoted.str();
}

/// Between blanks an empty cell would shift the rest.
std::string number_cell(const ScalarType& type, const char* bytes, char separator) {
  static const double kEmpty = empty_cell();
  const bool empty = separator != ' ' && type == kDouble && std::memcmp(bytes, &kEmpty, sizeof kEmpty) == 0;
  return empty ? "" : type.format(bytes);
}

}  // namespace

PointTable parse_columns(std::string_view text, std::string_view extension, std::string_view choice) {
  const ColumnLayout layout = find_layout(text, choice);
  PointTable table = empty_table(layout);
  RowReader rows(layout, table);
  std::size_t promised = 0;
  Words cells;
  LineReader lines(text);
  while (const auto line = next_row(lines)) {
    split_cells(*line, layout.separator, cells);
    if (layout.skips(*line, cells)) continue;
    if (extension == ".pts" && cells.size() == 1 && parse_count(cells[0])) {
      check_point_limit(*parse_count(cells[0]));
      promised += *parse_count(cells[0]);
      continue;
    }
    // Files that were joined repeat their header.
    const bool is_header = std::equal(cells.begin(), cells.end(), layout.names.begin(), layout.names.end());
    if (lines.line() >= layout.first_line && !cells.empty() && !is_header) rows.add(cells, lines.line());
  }
  if (table.size < promised) {
    reject("the file is cut off: it promises ", promised, " points, and holds ", table.size);
  }
  rows.check_thousands();
  if (!layout.named && is_tum_track(table)) {
    table.axes = {1, 2, 3};
    return table;
  }
  refuse_row_numbers(layout, table);
  refuse_times(layout, table);
  if (layout.named && !layout.named->is_obvious) table.doubts.push_back(taken_columns(table));
  name_by_extension(extension, table);
  return table;
}

void write_columns(const PointTable& table, char separator, bool counted, std::ostream& out) {
  // Without a header, readers take the first columns for x, y and z.
  const bool axes_first =
      table.axes[0] == 0 && table.axes[1] == 1 && (table.axes[2] == 2 || table.fields.size() == 2);
  std::string line;
  const auto finish_line = [&] {
    line.back() = '\n';
    out << line;
    line.clear();
  };
  if (counted) out << table.size << '\n';
  if (!axes_first || (table.has_names && (table.format == Format::Text || separator != ' '))) {
    for (const Field& field : table.fields) {
      for (std::size_t n = 0; n < field.count; ++n) {
        line += csv_cell(field.count > 1 ? field.name + '_' + std::to_string(n) : field.name, separator) +
                separator;
      }
    }
    finish_line();
  }
  for (std::size_t point = 0; point < table.size; ++point) {
    for (std::size_t index = 0; index < table.fields.size(); ++index) {
      const Field& field = table.fields[index];
      const auto label = table.labels.find({point, index});
      for (std::size_t n = 0; n < field.count; ++n) {
        line += label != table.labels.end()
                    ? csv_cell(label->second, separator)
                    : number_cell(field.type, table.at(point, field) + n * field.type.size, separator);
        line += separator;
      }
    }
    finish_line();
  }
}

}  // namespace pcl::concave::io
