#include "io/survey_points.h"

#include <algorithm>

#include "io/column_layout.h"
#include "io/point_table.h"

namespace pcl::concave::io {
namespace {

bool has_word(const std::string& heading, std::initializer_list<std::string_view> wanted) {
  std::string plain = lower_case(heading);
  std::replace_if(
      plain.begin(), plain.end(), [](char letter) { return letter < 'a' || letter > 'z'; }, ' ');
  Words words;
  split_words(plain, words);
  return std::find_first_of(words.begin(), words.end(), wanted.begin(), wanted.end()) != words.end();
}

/// What the columns of a list of named points hold.
class PointList {
 public:
  PointList(std::string_view text, bool has_scans) : text_(text), layout_(find_layout(text, "")) {
    const int first = has_scans ? 2 : 1;
    const char* expected = has_scans ? "scan,name,x,y,z" : "name,x,y,z";
    if (!layout_.named && take({"lat", "latitude"}) >= 0)
      reject("the coordinates are latitudes and longitudes: project the points first");
    if (!layout_.named) layout_.axes = {first, first + 1, first + 2};
    if (layout_.axes[2] < 0 || layout_.columns < first + 3U)
      reject("expected the columns ", expected, ", where z is 0 for scans in a plane");
    taken_.assign(layout_.axes.begin(), layout_.axes.end());
    for (int column = 0;
         (column = take({"deviation", "dev", "sigma", "sd", "std", "stdev", "accuracy"})) >= 0;)
      deviations_.push_back(column);
    use_ = take({"use"});
    if (has_scans) scan_ = take({"scan", "file", "filename", "station", "cloud", "setup"});
    name_ = take({"name", "label"});
    if (name_ < 0) name_ = take({"id", "point", "target", "mark", "number", "no"});
    if (has_scans && scan_ < 0) scan_ = take_first();
    if (name_ < 0) name_ = take_first();
  }

  void for_each_row(const std::function<void()>& visit) {
    const auto last_axis =
        static_cast<std::size_t>(*std::max_element(layout_.axes.begin(), layout_.axes.end()));
    const auto is_number = [&](int column) { return parse_cell(cell(column)).has_value(); };
    for (LineReader lines(text_); const auto row = next_row(lines);) {
      split_cells(*row, layout_.separator, cells_);
      line_ = lines.line();
      const bool is_header =
          std::equal(cells_.begin(), cells_.end(), layout_.names.begin(), layout_.names.end());
      const bool is_preamble =
          line_ < layout_.first_line && !std::all_of(layout_.axes.begin(), layout_.axes.end(), is_number);
      if (cells_.empty() || is_header || is_preamble || layout_.skips(*row, cells_)) continue;
      // Between blanks, a name of two words would shift the rest.
      if (cells_.size() <= last_axis || (layout_.separator == ' ' && cells_.size() != layout_.columns))
        reject("line ", line_, ": ", cells_.size(), " columns where the other rows have ", layout_.columns);
      visit();
    }
  }

  std::string scan() const { return text_in(scan_, "scan"); }
  std::string name() const { return text_in(name_, "name"); }
  std::array<double, 3> position() const {
    return {number_in(layout_.axes[0]), number_in(layout_.axes[1]), number_in(layout_.axes[2])};
  }

  /// The largest, if there is one for each axis.
  double deviation() const {
    double largest = 0;
    for (const int column : deviations_) {
      if (cell(column).empty()) continue;
      if (number_in(column) < 0) reject("line ", line_, ": a deviation cannot be negative");
      const double factor = metres_in(column, metres_in(layout_.axes[0], 1)) / metres_in(layout_.axes[0], 1);
      largest = std::max(largest, factor * number_in(column));
    }
    return largest;
  }

  /// Any column but the name's may say so.
  bool is_check() const {
    const auto says_check = [&](int column) {
      return has_word(std::string(cell(column)), {"check", "checkpoint"});
    };
    if (use_ >= 0) {
      if (!says_check(use_) && !cell(use_).empty() && !has_word(std::string(cell(use_)), {"control"}))
        reject("line ", line_, ": the use must be 'control' or 'check', not ", excerpt(cell(use_)));
      return says_check(use_);
    }
    for (int column = 0; column < static_cast<int>(cells_.size()); ++column) {
      if (column != name_ && says_check(column)) return true;
    }
    return false;
  }

 private:
  bool is_taken(int column) const { return std::count(taken_.begin(), taken_.end(), column) > 0; }

  /// The first free column whose heading has one of the words, or -1.
  int take(std::initializer_list<std::string_view> words) {
    for (int column = 0; column < static_cast<int>(layout_.names.size()); ++column) {
      if (!is_taken(column) && has_word(layout_.names[column], words)) return taken_.emplace_back(column);
    }
    return -1;
  }

  int take_first() {
    int column = 0;
    while (is_taken(column)) ++column;
    return taken_.emplace_back(column);
  }

  /// The unit that a heading names.
  double metres_in(int column, double otherwise) const {
    const std::string& heading = layout_.names[column];
    return has_word(heading, {"mm"})   ? 1e-3
           : has_word(heading, {"cm"}) ? 1e-2
           : has_word(heading, {"ft"}) ? 0.3048
                                       : otherwise;
  }

  std::string_view cell(int column) const {
    return column < static_cast<int>(cells_.size()) ? cells_[column] : "";
  }

  std::string text_in(int column, const char* what) const {
    if (cell(column).empty()) reject("line ", line_, ": the ", what, " is missing");
    return text_of(cell(column));
  }

  double number_in(int column) const {
    const std::optional<double> number = parse_cell(cell(column));
    if (number && std::isfinite(*number)) return *number;
    reject("line ", line_, ", column ", column + 1, ": ", excerpt(cell(column)), " is not a number",
           layout_.named ? "" : "; if the columns are in another order, name them in a header line");
  }

  std::string_view text_;
  ColumnLayout layout_;
  std::vector<int> taken_, deviations_;
  int scan_ = -1, name_ = -1, use_ = -1;
  /// Of the present row.
  Words cells_;
  std::size_t line_ = 0;
};

}  // namespace

std::vector<NamedMark> parse_marks(std::string_view text) {
  PointList list(text, true);
  std::vector<NamedMark> marks;
  list.for_each_row([&] {
    marks.push_back({list.scan(), {0, list.name(), list.position(), list.deviation()}});
  });
  return marks;
}

std::vector<ControlPoint> parse_control(std::string_view text) {
  PointList list(text, false);
  std::vector<ControlPoint> points;
  list.for_each_row([&] {
    points.push_back({list.name(), list.position(), list.deviation(), list.is_check()});
  });
  return points;
}

}  // namespace pcl::concave::io
