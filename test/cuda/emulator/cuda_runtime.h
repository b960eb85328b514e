#pragma once

// Stands in for the toolkit's header, so that cuda/ compiles unchanged as plain C++.
// NOLINTBEGIN(readability-identifier-naming,bugprone-reserved-identifier): CUDA chose these names.

#include <cstring>

#include "emulator.h"

#define __host__
#define __device__
#define __global__
#define threadIdx (dim3(emulator::thread_index()))
#define blockIdx (dim3(emulator::block_index()))

struct dim3 {
  dim3(unsigned count = 1) : x(count) {}
  unsigned x;
};

enum cudaError_t {
  cudaSuccess,
  cudaErrorInvalidValue,
  cudaErrorMemoryAllocation,
  cudaErrorInsufficientDriver,
  cudaErrorInvalidConfiguration,
  cudaErrorLaunchFailure,
  cudaErrorUnknown,
};
enum cudaMemcpyKind { cudaMemcpyHostToDevice, cudaMemcpyDeviceToHost };
enum cudaDeviceAttr { cudaDevAttrMaxSharedMemoryPerBlock, cudaDevAttrMultiProcessorCount };

struct cudaFuncAttributes {
  std::size_t sharedSizeBytes;
};

struct cudaLaunchConfig_t {
  dim3 gridDim, blockDim;
  std::size_t dynamicSmemBytes = 0;
};

const char* cudaGetErrorString(cudaError_t status);
cudaError_t cudaGetDevice(int* device);
cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int device);
cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total);
cudaError_t cudaMalloc(void** memory, std::size_t bytes);
cudaError_t cudaFree(void* memory);
cudaError_t cudaMemcpy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind);

namespace emulator {

/// Counts a runtime call, and says whether it is to fail.
cudaError_t begin_call();
cudaError_t launch(const cudaLaunchConfig_t& config, const std::function<void()>& kernel);

template <class To, class From>
To same_bits(From value) {
  To result{};
  std::memcpy(&result, &value, sizeof(To) < sizeof(From) ? sizeof(To) : sizeof(From));
  return result;
}

}  // namespace emulator

template <class Kernel>
cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, Kernel /*kernel*/) {
  attributes->sharedSizeBytes = 0;
  return emulator::begin_call();
}

template <class... Parameters>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t* config, void (*kernel)(Parameters...),
                               Parameters... arguments) {
  return emulator::launch(*config, [&] { kernel(arguments...); });
}

inline unsigned __float_as_uint(float value) {
  return emulator::same_bits<unsigned>(value);
}

inline float __uint_as_float(unsigned bits) {
  return emulator::same_bits<float>(bits);
}

inline int __popc(unsigned bits) {
  return __builtin_popcount(bits);
}

inline void __syncthreads() {
  emulator::block_barrier();
}

inline void __syncwarp(unsigned mask) {
  emulator::warp_operation(emulator::WarpOperation::Barrier, mask, 0, 0);
}

inline unsigned __ballot_sync(unsigned mask, bool vote) {
  return emulator::warp_operation(emulator::WarpOperation::Ballot, mask, vote ? 1 : 0, 0);
}

template <class T>
T __shfl_sync(unsigned mask, T value, unsigned source) {
  return emulator::same_bits<T>(emulator::warp_operation(
      emulator::WarpOperation::Shuffle, mask, emulator::same_bits<std::uint64_t>(value), source % 32));
}

template <class T>
T __shfl_xor_sync(unsigned mask, T value, unsigned span) {
  return __shfl_sync(mask, value, emulator::thread_index() ^ span);
}

// NOLINTEND(readability-identifier-naming,bugprone-reserved-identifier)
