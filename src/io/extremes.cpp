#include "io/extremes.h"

#include <algorithm>
#include <set>

#include "io/conventions.h"

namespace pcl::concave::io {
namespace {

double off_whole(double value) {
  return std::abs(value - std::rint(value));
}

/// Each rates a value by one of the things that conventions.cpp, colours.cpp and las_fields.cpp ask of a
/// field.
constexpr double (*kHardnesses[])(double) = {
    [](double value) { return value; }, [](double value) { return -value; },
    [](double value) { return std::isnan(value) ? 1.0 : 0.0; }, off_whole,
    // How far a colour is from a byte, if full brightness is 1, and if it is 65,535.
    [](double value) { return off_whole(255 * value); },
    [](double value) { return off_whole(value / 256) > 0 ? off_whole(value / 257) : 0; }};

void add_extremes(const std::vector<double>& values, std::set<std::size_t>& points) {
  for (const auto hardness : kHardnesses) {
    std::size_t hardest = 0;
    double most = -HUGE_VAL;
    for (std::size_t point = 0; point < values.size(); ++point) {
      if (const double own = hardness(values[point]); own > most) most = own, hardest = point;
    }
    points.insert(hardest);
  }
  const auto long_number = std::find_if_not(values.begin(), values.end(), suits_float);
  if (long_number != values.end()) points.insert(long_number - values.begin());
}

}  // namespace

void keep_extremes(PointTable& table) {
  std::set<std::size_t> points;
  for (int index = 0; index < static_cast<int>(table.fields.size()) && table.size > 0; ++index) {
    if (table.is_axis(index)) continue;
    const Field& field = table.fields[index];
    for (std::size_t n = 0; n < field.count; ++n)
      add_extremes(table.values_of<double>({{"", field.type, 1, field.offset + n * field.type.size}}),
                   points);
  }
  std::vector<char> records;
  for (const std::size_t point : points) {
    const char* record = &table.records[point * table.stride];
    records.insert(records.end(), record, record + table.stride);
  }
  table.records = std::move(records);
  table.size = points.size();
  table.labels.clear();
}

}  // namespace pcl::concave::io
