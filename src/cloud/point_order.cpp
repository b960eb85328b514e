#include "cloud/point_order.h"

#include <algorithm>
#include <tuple>

#include "support/sampling.h"

namespace pcl::concave {
namespace {

constexpr unsigned kMortonBits = 21;

/// Puts two zeros after each bit.
std::uint64_t spread_bits(std::uint64_t bits) {
  bits = (bits | bits << 32U) & 0x001F00000000FFFFU;
  bits = (bits | bits << 16U) & 0x001F0000FF0000FFU;
  bits = (bits | bits << 8U) & 0x100F00F00F00F00FU;
  bits = (bits | bits << 4U) & 0x10C30C30C30C30C3U;
  return (bits | bits << 2U) & 0x1249249249249249U;
}

}  // namespace

std::vector<std::uint32_t> distinct_in_space_order(const CloudView& view, const Pose& pose) {
  Cloud sample;
  for (const int index : spaced_indices(view.size, kLargeSample)) {
    if (point_at(view, index).allFinite()) sample.points.push_back(point_at(view, index));
  }
  sample.origin.resize(sample.size());
  remove_strays(sample);
  const Spread spread(sample.points);
  // Points beyond this many radii share the outermost cells, which only costs time.
  constexpr double kRadii = 16, kCells = 1U << kMortonBits;
  const double per_unit = kCells / (2 * kRadii * spread.radius());

  std::vector<std::pair<std::uint64_t, std::uint32_t>> keyed;
  keyed.reserve(view.size);
  for (std::uint32_t index = 0; index < view.size; ++index) {
    const Point point = point_at(view, index);
    if (!std::isfinite((pose * point).squaredNorm())) continue;
    std::uint64_t key = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const double cell = (point(axis) - spread.centroid(axis)) * per_unit + kCells / 3;
      key |= spread_bits(static_cast<std::uint64_t>(cell > 0 ? std::min(cell, kCells - 1) : 0)) << axis;
    }
    keyed.emplace_back(key, index);
  }
  std::sort(keyed.begin(), keyed.end(), [&](const auto& a, const auto& b) {
    if (a.first != b.first) return a.first < b.first;
    const Point one = point_at(view, a.second), other = point_at(view, b.second);
    return std::tie(one.x(), one.y(), one.z(), a.second) <
           std::tie(other.x(), other.y(), other.z(), b.second);
  });
  std::vector<std::uint32_t> order;
  order.reserve(keyed.size());
  for (std::size_t at = 0; at < keyed.size(); ++at) {
    const auto& [key, index] = keyed[at];
    if (at == 0 || key != keyed[at - 1].first ||
        point_at(view, index) != point_at(view, keyed[at - 1].second))
      order.push_back(index);
  }
  return order;
}

}  // namespace pcl::concave
