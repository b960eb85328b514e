#include "cloud/brightness.h"

#include <algorithm>
#include <cstring>

namespace pcl::concave {
namespace {

template <class Channel>
std::vector<float> read_means(const AppearanceView& view, const std::vector<std::size_t>& points) {
  std::vector<float> means;
  means.reserve(points.size());
  for (const std::size_t point : points) {
    Channel channels[3] = {};
    std::memcpy(channels, static_cast<const char*>(view.data) + point * view.stride,
                view.channels * sizeof(Channel));
    means.push_back(
        static_cast<float>((static_cast<double>(channels[0]) + channels[1] + channels[2]) / view.channels));
  }
  return means;
}

}  // namespace

std::vector<float> brightness_of(const AppearanceView& view, const std::vector<std::size_t>& points) {
  if (view.data == nullptr) return {};
  std::vector<float> values =
      view.holds_bytes ? read_means<std::uint8_t>(view, points) : read_means<float>(view, points);
  double sum = 0, count = 0;
  float least = HUGE_VALF, most = -HUGE_VALF;
  for (const float value : values) {
    if (!std::isfinite(value)) continue;
    sum += value, ++count;
    least = std::min(least, value), most = std::max(most, value);
  }
  if (!(least < most)) return {};
  std::replace_if(
      values.begin(), values.end(), [](float value) { return !std::isfinite(value); },
      static_cast<float>(sum / count));
  return values;
}

}  // namespace pcl::concave
