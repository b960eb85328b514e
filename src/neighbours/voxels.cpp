#include "neighbours/voxels.h"

#include <algorithm>
#include <cstdint>

#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// Counting cubes needs only this many points for each.
constexpr double kPointsPerCountedVoxel = 12;

}  // namespace

void VoxelNumbers::grow() {
  std::vector<Slot> old(4 * slots_.size());
  old.swap(slots_);
  for (const Slot& slot : old) {
    if (slot.number >= 0) slots_[place_of(slot.key)] = slot;
  }
}

std::vector<int> VoxelNumbers::numbers_of(const Points& points) {
  // A map's slots outgrow the cache, so those of a whole batch are fetched before any is looked at.
  constexpr std::size_t kBatch = 64;
  std::vector<int> numbers(points.size());
  std::uint64_t keys[kBatch];
  for (std::size_t first = 0; first < points.size(); first += kBatch) {
    const std::size_t count = std::min(kBatch, points.size() - first);
    for (std::size_t at = 0; at < count; ++at) {
      const Eigen::Matrix<std::int64_t, 3, 1> cube = in_cubes(points[first + at]).cast<std::int64_t>();
      keys[at] = key_of(cube.x(), cube.y(), cube.z());
      __builtin_prefetch(&slots_[first_place_of(keys[at])]);
    }
    for (std::size_t at = 0; at < count; ++at) {
      Slot& slot = slots_[place_of(keys[at])];
      // Without a branch, which would be mispredicted.
      const int is_new = static_cast<int>(slot.number < 0);
      slot = {keys[at], slot.number + is_new * (count_ + 1)};
      count_ += is_new;
      numbers[first + at] = slot.number;
    }
    if (3 * static_cast<std::size_t>(count_) > slots_.size()) grow();
  }
  return numbers;
}

Voxels::Voxels(const Points& points, double size) {
  VoxelNumbers numbers(size);
  voxel_of_point = numbers.numbers_of(points);
  counts.resize(numbers.count());
  centroids.resize(numbers.count(), Point::Zero());
  for (std::size_t i = 0; i < points.size(); ++i) {
    ++counts[voxel_of_point[i]];
    centroids[voxel_of_point[i]] += points[i];
  }
  for (std::size_t voxel = 0; voxel < counts.size(); ++voxel) centroids[voxel] /= counts[voxel];
}

std::vector<int> Voxels::representatives(const Points& points) const {
  // Two points are equally far from their centroid; the margin keeps rounding from choosing between them.
  constexpr double kClearlyNearer = 0.999;
  std::vector<int> chosen(centroids.size());
  std::vector<double> nearest(centroids.size(), HUGE_VAL);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const int voxel = voxel_of_point[i];
    const double distance = (points[i] - centroids[voxel]).squaredNorm();
    // Without a branch, which would be mispredicted.
    const int nearer = -static_cast<int>(distance < kClearlyNearer * nearest[voxel]);
    nearest[voxel] = std::min(distance, nearest[voxel]);
    chosen[voxel] ^= (chosen[voxel] ^ static_cast<int>(i)) & nearer;
  }
  return chosen;
}

double voxel_size_for(const Points& points, double count) {
  constexpr int kMaxSteps = 16;
  constexpr double kCloseEnough = 0.04;

  const Points sample = spaced_sample(points, static_cast<std::size_t>(kPointsPerCountedVoxel * count) + 1);
  double size = 3 * Spread(sample).radius() / std::sqrt(count);
  double too_small = 0;
  double too_large = HUGE_VAL;
  for (int step = 0; step < kMaxSteps && size > kNegligibleLength; ++step) {
    VoxelNumbers numbers(size);
    numbers.numbers_of(sample);
    const double ratio = numbers.count() / count;
    if (std::abs(ratio - 1) < kCloseEnough) break;
    (ratio > 1 ? too_small : too_large) = size;
    // A surface's count falls with the square of the size. Other shapes fall back on bisection.
    size *= step < 2 ? std::sqrt(ratio) : ratio;
    if (size <= too_small || size >= too_large) size = std::sqrt(too_small * too_large);
  }
  return std::max(size, kNegligibleLength);
}

}  // namespace pcl::concave
