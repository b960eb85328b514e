#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/column_names.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {

/// Splits a line at `separator`, where ' ' stands for any run of blanks. Cells lose the blanks around them,
/// and their quotes unless they hold more. Empty cells at the end are dropped.
void split_cells(std::string_view line, char separator, Words& cells);

/// What a cell says, with its doubled quotes made single.
std::string text_of(std::string_view cell);

/// A cell as a number, with a decimal point or a decimal comma.
std::optional<double> parse_cell(std::string_view cell);

bool is_comment(std::string_view line);
/// Whether its first cell is a spreadsheet's error, such as #DIV/0!, which is no comment.
bool starts_with_error(std::string_view line);

/// Whether some separator gives it two or more cells that are numbers.
bool has_numbers(std::string_view line);
/// Whether a few lines in a row have equally many.
bool has_rows_of_numbers(std::string_view text);

/// The next line, with those that a quoted cell runs on to.
std::optional<std::string_view> next_row(LineReader& lines);

/// How a text file arranges its points.
struct ColumnLayout {
  /// Whether a line is a comment, and not a row whose first cell starts with '#'.
  bool skips(std::string_view line, const Words& cells) const;

  char separator = ' ';
  std::size_t columns = 0;
  /// Empty if no line names the columns.
  std::vector<std::string> names;
  /// The columns of x, y and z. A 2D file has -1 for z.
  std::array<int, 3> axes = {-1, -1, -1};
  /// If the axes were found by name or chosen by the caller, rather than by position.
  std::optional<NamedAxes> named;
  /// The number of the first line with a point on it.
  std::size_t first_line = 0;
};

/// Works the layout out from the start of the text, or throws. A `choice` of columns may be empty.
ColumnLayout find_layout(std::string_view text, std::string_view choice);

}  // namespace pcl::concave::io
