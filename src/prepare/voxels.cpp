#include "prepare/voxels.h"

#include <algorithm>
#include <cstdint>

namespace pcl::concave {
namespace {

/// Counting cubes needs only this many points for each.
constexpr double kPointsPerCountedVoxel = 12;

/// Numbers the cubes of an unbounded grid as they are first seen.
class VoxelNumbers {
 public:
  explicit VoxelNumbers(double size) : per_unit_(1 / size), slots_(kFirstCapacity) {}

  int count() const { return count_; }

  int number_of(const Point& point) {
    std::uint64_t key = 0;
    // The offset makes truncation round down, and keeps a cloud flat in z inside one layer of cubes.
    for (int axis = 0; axis < 3; ++axis) {
      key = key << 21U | (static_cast<std::int64_t>(point(axis) * per_unit_ + (0x1p40 + 0.5)) & 0x1FFFFF);
    }
    Slot& slot = find(key);
    if (slot.number >= 0) return slot.number;
    slot = {key, count_++};
    if (2 * static_cast<std::size_t>(count_) > slots_.size()) grow();
    return count_ - 1;
  }

 private:
  static constexpr std::size_t kFirstCapacity = 4096;
  struct Slot {
    std::uint64_t key = 0;
    int number = -1;
  };

  Slot& find(std::uint64_t key) {
    std::size_t at = ((key ^ key >> 31U) * 0x9E3779B97F4A7C15U) >> 36U;
    for (;; ++at) {
      Slot& slot = slots_[at & (slots_.size() - 1)];
      if (slot.number < 0 || slot.key == key) return slot;
    }
  }

  void grow() {
    std::vector<Slot> old(4 * slots_.size());
    old.swap(slots_);
    for (const Slot& slot : old) {
      if (slot.number >= 0) find(slot.key) = slot;
    }
  }

  double per_unit_;
  std::vector<Slot> slots_;
  int count_ = 0;
};

}  // namespace

Voxels::Voxels(const Points& points, double size) : voxel_of_point(points.size()) {
  VoxelNumbers numbers(size);
  std::vector<int> counts;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const int voxel = voxel_of_point[i] = numbers.number_of(points[i]);
    if (voxel == static_cast<int>(counts.size())) {
      counts.push_back(0);
      centroids.emplace_back(Point::Zero());
    }
    ++counts[voxel];
    centroids[voxel] += points[i];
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
    if (distance >= kClearlyNearer * nearest[voxel]) continue;
    nearest[voxel] = distance;
    chosen[voxel] = static_cast<int>(i);
  }
  return chosen;
}

double voxel_size_for(const Points& points, double count) {
  constexpr int kMaxSteps = 16;
  constexpr double kCloseEnough = 0.04;
  constexpr double kSmallestSize = 1e-9;
  Points sample;
  for (const int i :
       spaced_indices(points.size(), static_cast<std::size_t>(kPointsPerCountedVoxel * count) + 1)) {
    sample.push_back(points[i]);
  }
  double size = 3 * Spread(sample).radius() / std::sqrt(count);
  double too_small = 0;
  double too_large = HUGE_VAL;
  for (int step = 0; step < kMaxSteps && size > kSmallestSize; ++step) {
    VoxelNumbers numbers(size);
    for (const Point& point : sample) numbers.number_of(point);
    const double ratio = numbers.count() / count;
    if (std::abs(ratio - 1) < kCloseEnough) break;
    (ratio > 1 ? too_small : too_large) = size;
    // A surface's count falls with the square of the size. Other shapes fall back on bisection.
    size *= step < 2 ? std::sqrt(ratio) : ratio;
    if (size <= too_small || size >= too_large) size = std::sqrt(too_small * too_large);
  }
  return std::max(size, kSmallestSize);
}

std::vector<int> spaced_indices(std::size_t size, std::size_t count) {
  std::vector<int> indices(std::min(size, count));
  for (std::size_t i = 0; i < indices.size(); ++i) indices[i] = static_cast<int>(i * size / indices.size());
  return indices;
}

}  // namespace pcl::concave
