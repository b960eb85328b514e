#include "io/degrees.h"

#include <algorithm>
#include <cmath>

#include "io/coordinate_system.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {
namespace {

bool is_named_in_degrees(const PointTable& table) {
  const auto starts = [&](std::size_t axis, const char* word) {
    return lower_case(table.fields[table.axes[axis]].name).rfind(word, 0) == 0;
  };
  return (starts(0, "lon") && starts(1, "lat")) || (starts(0, "lat") && starts(1, "lon"));
}

}  // namespace

bool is_in_degrees(const PointTable& table) {
  // A degree is 111 km, so even a plain is thousands of times higher than wide. A mast is not.
  constexpr double kSteepest = 200;
  constexpr std::size_t kSampled = 1000;
  double low[3] = {HUGE_VAL, HUGE_VAL, HUGE_VAL}, high[3] = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
  for (std::size_t point = 0; point < table.size; point += 1 + table.size / kSampled) {
    for (std::size_t axis = 0; axis < 3 && table.axes[axis] >= 0; ++axis) {
      low[axis] = std::fmin(low[axis], table.load(point, table.axes[axis]));
      high[axis] = std::fmax(high[axis], table.load(point, table.axes[axis]));
    }
  }
  const double farthest = std::max({-low[0], -low[1], high[0], high[1]}),
               width = std::max(high[0] - low[0], high[1] - low[1]);
  if (farthest > 360) return false;  // Whatever a stale coordinate system says.
  // E57 is in metres, whatever system it names.
  if (table.format == Format::Las && CoordinateSystem(table.coordinate_system).is_geographic) return true;
  return is_named_in_degrees(table) ||
         (width > 0 && farthest > 10 * width && high[2] - low[2] > kSteepest * width);
}

}  // namespace pcl::concave::io
