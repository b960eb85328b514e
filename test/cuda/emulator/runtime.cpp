// The runtime calls, with the limits that NVIDIA documents for compute capability 7.5 and later.

#include <map>
#include <vector>

#include "cuda_runtime.h"

namespace {

using emulator::device;

constexpr unsigned kMaxBlocks = 0x7FFFFFFFU;
constexpr unsigned kMaxThreadsPerBlock = 1024;
constexpr std::size_t kMaxSharedBytes = 49152;
constexpr unsigned char kPoison = 0x7F;

std::map<const unsigned char*, std::vector<unsigned char>>& allocations() {
  static std::map<const unsigned char*, std::vector<unsigned char>> all;
  return all;
}

bool is_device_memory(const void* memory, std::size_t bytes) {
  const auto found = allocations().find(static_cast<const unsigned char*>(memory));
  return found != allocations().end() && bytes <= found->second.size();
}

}  // namespace

cudaError_t emulator::begin_call() {
  if (!device().has_driver) return cudaErrorInsufficientDriver;
  return ++device().calls == device().failing_call ? cudaErrorUnknown : cudaSuccess;
}

cudaError_t emulator::launch(const cudaLaunchConfig_t& config, const std::function<void()>& kernel) {
  if (const cudaError_t status = begin_call()) return status;
  const unsigned blocks = config.gridDim.x;
  const unsigned threads = config.blockDim.x;
  if (blocks == 0 || blocks > kMaxBlocks || threads == 0 || threads > kMaxThreadsPerBlock ||
      config.dynamicSmemBytes > kMaxSharedBytes) {
    return cudaErrorInvalidConfiguration;
  }
  ++device().launches;
  const bool finished = run_grid(blocks, threads, config.dynamicSmemBytes, kernel);
  if (device().after_launch) device().after_launch();
  return finished ? cudaSuccess : cudaErrorLaunchFailure;
}

const char* cudaGetErrorString(cudaError_t status) {
  if (status == cudaErrorLaunchFailure) return device().fault.c_str();
  constexpr const char* kMessages[] = {"no error", "invalid value", "out of memory", "no driver",
                                       "invalid launch"};
  return status < cudaErrorLaunchFailure ? kMessages[status] : "injected failure";
}

cudaError_t cudaGetDevice(int* device) {
  *device = 0;
  return emulator::begin_call();
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int /*device*/) {
  *value = attribute == cudaDevAttrMultiProcessorCount ? device().multiprocessors : int{kMaxSharedBytes};
  return emulator::begin_call();
}

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  *total = device().memory_bytes;
  *free = *total - device().bytes_in_use;
  return emulator::begin_call();
}

cudaError_t cudaMalloc(void** memory, std::size_t bytes) {
  if (const cudaError_t status = emulator::begin_call()) return status;
  if (bytes > device().memory_bytes - device().bytes_in_use) return cudaErrorMemoryAllocation;
  std::vector<unsigned char> block(bytes, kPoison);
  unsigned char* start = block.data();
  allocations()[start] = std::move(block);
  device().bytes_in_use += bytes;
  *memory = start;
  return cudaSuccess;
}

cudaError_t cudaFree(void* memory) {
  if (memory == nullptr) return cudaSuccess;
  const auto found = allocations().find(static_cast<unsigned char*>(memory));
  if (found == allocations().end()) return cudaErrorInvalidValue;
  device().bytes_in_use -= found->second.size();
  allocations().erase(found);
  return cudaSuccess;
}

cudaError_t cudaMemcpy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) {
  if (const cudaError_t status = emulator::begin_call()) return status;
  if (!is_device_memory(kind == cudaMemcpyHostToDevice ? to : from, bytes)) return cudaErrorInvalidValue;
  std::memcpy(to, from, bytes);
  return cudaSuccess;
}
