#include "io/no_data.h"

#include <algorithm>
#include <cmath>

namespace pcl::concave::io {
namespace {

/// Rows of nines, the ends of 16-bit integers, and the end of floats.
bool is_usual_mark(double height) {
  constexpr double kMarks[] = {999, 9999, 99'999, 999'999, 9'999'999, 32'767, 32'768, 65'535};
  const double size = std::floor(std::abs(height));
  return size > 1e30 || std::count(std::begin(kMarks), std::end(kMarks), size) > 0;
}

}  // namespace

std::optional<double> no_data_height(const std::vector<double>& xyz) {
  double low = HUGE_VAL, high = -HUGE_VAL;
  for (std::size_t at = 2; at < xyz.size(); at += 3) {
    if (std::isfinite(xyz[at])) low = std::min(low, xyz[at]), high = std::max(high, xyz[at]);
  }
  for (const double mark : {low, high}) {
    if (!(low < high) || !is_usual_mark(mark)) continue;
    std::size_t marked = 0;
    double least = HUGE_VAL, most = -HUGE_VAL;
    for (std::size_t at = 2; at < xyz.size(); at += 3) {
      marked += xyz[at] == mark ? 1 : 0;
      if (xyz[at] != mark && std::isfinite(xyz[at]))
        least = std::min(least, xyz[at]), most = std::max(most, xyz[at]);
    }
    // The flat top of a model that is 999 mm high has other heights near it, or just one other.
    const double gap = mark == low ? least - mark : mark - most;
    if (marked > 1 && least < most && gap > std::max(std::abs(mark) / 2, most - least)) return mark;
  }
  return std::nullopt;
}

}  // namespace pcl::concave::io
