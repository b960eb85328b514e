#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace pcl::concave {

/// Arrays for the SIMD code are padded and aligned to this many 32-bit values, the widest vector used.
inline constexpr int kMaxLanes = 16;

constexpr int padded(int count) {
  return (count + kMaxLanes - 1) / kMaxLanes * kMaxLanes;
}

template <class T>
struct LaneAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{kMaxLanes * sizeof(float)};

  T* allocate(std::size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), kAlignment)); }
  void deallocate(T* values, std::size_t /*count*/) { ::operator delete(values, kAlignment); }
  template <class U>
  struct rebind {  // NOLINT(readability-identifier-naming): named by the standard library
    using other = LaneAllocator<U>;
  };
  bool operator==(const LaneAllocator& /*other*/) const { return true; }
  bool operator!=(const LaneAllocator& /*other*/) const { return false; }
};

template <class T>
using LaneVector = std::vector<T, LaneAllocator<T>>;

/// Points as one padded array for each axis.
struct PointColumns {
  /// Padding lies so far away that it is never anyone's neighbour, yet its square fits a float.
  static constexpr float kFarAway = 1e15F;

  void reset(int count) {
    size = count;
    for (auto* axis : {&x, &y, &z}) axis->assign(padded(count), kFarAway);
  }

  template <class Scalar>
  void set(int index, const Scalar* point) {
    x[index] = static_cast<float>(point[0]);
    y[index] = static_cast<float>(point[1]);
    z[index] = static_cast<float>(point[2]);
  }

  int size = 0;
  LaneVector<float> x, y, z;
};

}  // namespace pcl::concave
