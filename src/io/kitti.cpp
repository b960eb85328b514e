#include <algorithm>
#include <cmath>

#include "io/formats.h"

namespace pcl::concave::io {
namespace {

/// How far the first floats lie from the means of their columns, if a point has `width` of them. A wrong
/// width mixes the columns, and so spreads them more.
double spread_of_columns(std::string_view bytes, std::size_t width) {
  constexpr std::size_t kMostSampled = 42'000;
  const std::size_t count = std::min(bytes.size() / kFloat.size, kMostSampled), rows = count / width;
  const auto value = [&](std::size_t at) {
    const double number = kFloat.load(&bytes[at * kFloat.size]);
    return std::isfinite(number) ? number : 0;
  };
  std::vector<double> means(width);
  for (std::size_t at = 0; at < rows * width; ++at)
    means[at % width] += value(at) / static_cast<double>(rows);
  double spread = 0;
  for (std::size_t at = 0; at < rows * width; ++at) spread += std::pow(value(at) - means[at % width], 2);
  return spread / static_cast<double>(rows * width);
}

/// Nothing names the format, so it is KITTI's four unless the numbers clearly say otherwise.
std::size_t floats_per_point(std::string_view bytes) {
  constexpr std::size_t kFewestBytes = 2000;
  constexpr double kClearly = 0.9;
  std::size_t best = 4;
  if (bytes.size() < kFewestBytes) return best;
  double least = spread_of_columns(bytes, best);
  for (const std::size_t width : {3, 5, 6, 7}) {
    if (const double spread = spread_of_columns(bytes, width); spread < kClearly * least)
      best = width, least = spread;
  }
  return best;
}

}  // namespace

PointTable parse_kitti(std::string_view bytes) {
  constexpr const char* kLayouts =
      "a binary .bin file must have x, y, z and intensity as floats, as KITTI's do, or a ring too, as "
      "nuScenes' do";
  const std::size_t width = floats_per_point(bytes);
  if (width != 4 && width != 5)
    reject(kLayouts, ", but this seems to have ", width, " floats for each point");
  PointTable table = table_with_axes(Format::Other, kFloat);
  table.add_field("intensity", kFloat);
  if (width == 5) table.add_field("ring", kFloat);
  if (bytes.size() % table.stride != 0)
    reject("the file is cut off or not KITTI's: its ", bytes.size(),
           " bytes are no whole number of points of ", width == 4 ? "four" : "five", " floats");
  table.size = bytes.size() / table.stride;
  check_point_limit(table.size);
  table.records.assign(bytes.begin(), bytes.end());
  const auto is_intensity = [](double value) {
    return std::isnan(value) || (value >= 0 && value <= UINT16_MAX);
  };
  const auto is_ring = [](double value) {
    return value >= 0 && value <= UINT8_MAX && value == std::floor(value);
  };
  if (!table.all_of(table.fields[3], is_intensity))
    reject(kLayouts, ", but the fourth float here is no intensity");
  if (width == 5 && !table.all_of(table.fields[4], is_ring))
    reject(kLayouts, ", but the fifth float here is no ring");
  table.has_viewpoint = true;  // The scanner is at the origin.
  return table;
}

}  // namespace pcl::concave::io
