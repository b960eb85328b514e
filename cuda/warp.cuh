#pragma once

#include <cuda_runtime.h>

#include <cstdint>

namespace pcl::concave::gpu {

inline constexpr int kWarpSize = 32;
/// Every warp operation here is reached by all 32 lanes: blocks are whole warps, and each branch around
/// one depends only on values that the lanes share.
inline constexpr unsigned kWholeWarp = 0xFFFFFFFFU;

#ifdef __CUDACC__
__device__ inline void* shared_memory() {
  extern __shared__ double dynamic_shared[];
  return dynamic_shared;
}
#else
using ::emulator::shared_memory;
#endif

/// A distance and a rank, packed so that the smaller key is the nearer, then the lower in rank.
__device__ inline std::uint64_t order_key(float distance, std::uint32_t rank) {
  const std::uint32_t bits = __float_as_uint(distance + 0.0F);  // Adding zero makes -0 equal to +0.
  return static_cast<std::uint64_t>((bits >> 31U) != 0 ? ~bits : bits | 0x80000000U) << 32U | rank;
}

__device__ inline float distance_of(std::uint64_t key) {
  const auto bits = static_cast<std::uint32_t>(key >> 32U);
  return __uint_as_float((bits >> 31U) != 0 ? bits & 0x7FFFFFFFU : ~bits);
}

/// Every lane gets the least key of its team: `team` adjacent lanes, a power of two.
__device__ inline std::uint64_t warp_least(std::uint64_t key, int team = kWarpSize) {
  for (int span = team / 2; span > 0; span /= 2) {
    const std::uint64_t other = __shfl_xor_sync(kWholeWarp, key, span);
    key = other < key ? other : key;
  }
  return key;
}

__device__ inline double warp_sum(double value) {
  for (int span = kWarpSize / 2; span > 0; span /= 2) value += __shfl_xor_sync(kWholeWarp, value, span);
  return value;
}

}  // namespace pcl::concave::gpu
