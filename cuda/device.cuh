#pragma once

// The CUDA runtime behind checks and owners.

#include <cuda_runtime.h>

#include <cstddef>
#include <stdexcept>
#include <string>

#include "warp.cuh"

namespace pcl::concave::gpu {

inline void check(cudaError_t status, const char* action) {
  if (status == cudaSuccess) return;
  throw std::runtime_error(std::string("the CUDA back end failed to ") + action + ": " +
                           cudaGetErrorString(status));
}

/// Device memory that only grows, so that a search does not allocate for each batch.
template <class T>
class DeviceArray {
 public:
  DeviceArray() = default;
  ~DeviceArray() { static_cast<void>(cudaFree(data_)); }  // A failure here has nobody to be reported to.
  DeviceArray(const DeviceArray&) = delete;
  DeviceArray& operator=(const DeviceArray&) = delete;

  T* reserve(std::size_t count) {
    if (count <= capacity_) return data_;
    void* memory = data_;
    data_ = nullptr;
    capacity_ = 0;
    check(cudaFree(memory), "free memory");
    check(cudaMalloc(&memory, count * sizeof(T)), "allocate memory");
    capacity_ = count;
    return data_ = static_cast<T*>(memory);
  }

  const T* upload(const T* values, std::size_t count) {
    check(cudaMemcpy(reserve(count), values, count * sizeof(T), cudaMemcpyHostToDevice),
          "copy to the device");
    return data_;
  }

  /// Waits for the kernels launched so far, and so also reports their failures.
  void download(T* values, std::size_t count) const {
    check(cudaMemcpy(values, data_, count * sizeof(T), cudaMemcpyDeviceToHost),
          "run a kernel and copy its results");
  }

 private:
  T* data_ = nullptr;
  std::size_t capacity_ = 0;
};

/// Starts `blocks` blocks of one warp each.
template <class... Parameters, class... Arguments>
void launch(void (*kernel)(Parameters...), std::size_t blocks, std::size_t shared_bytes,
            Arguments... arguments) {
  cudaLaunchConfig_t config = {};
  config.gridDim = dim3(static_cast<unsigned>(blocks));
  config.blockDim = dim3(kWarpSize);
  config.dynamicSmemBytes = shared_bytes;
  check(cudaLaunchKernelEx(&config, kernel, static_cast<Parameters>(arguments)...), "launch a kernel");
}

}  // namespace pcl::concave::gpu
