#pragma once

// Runs CUDA kernels on the CPU, with one fiber for each thread. A fiber runs until it meets a barrier, a
// shuffle or a ballot, so a missing barrier shows as an answer that depends on the order of the threads.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>

namespace emulator {

enum class Order { Forwards, Backwards, Random };

/// What the tests may set and read.
struct Device {
  Order order = Order::Forwards;
  bool has_driver = true;
  int multiprocessors = 4;
  std::size_t memory_bytes = std::size_t{1} << 30U;
  /// If positive, the runtime call of this number fails, counting from 1.
  int failing_call = 0;
  std::function<void()> after_launch;

  int calls = 0;
  int launches = 0;
  /// What the warps have taken: one step for each warp operation, and between two of them the most that any
  /// one lane counted with count_step().
  std::size_t steps = 0;
  std::size_t bytes_in_use = 0;
  /// Why the last kernel failed.
  std::string fault;
};
Device& device();

/// Runs every thread of every block. False, with device().fault set, on deadlock, a bad mask or a write
/// past the shared memory.
bool run_grid(unsigned blocks, unsigned threads, std::size_t shared_bytes,
              const std::function<void()>& kernel);

// For the running thread.
unsigned thread_index();
unsigned block_index();
/// Filled with a poison pattern at the start of each block.
void* shared_memory();
void block_barrier();
void count_step();

enum class WarpOperation { Barrier, Shuffle, Ballot };
/// Waits for the lanes in `mask`. A shuffle returns the value of lane `source`, and a ballot the lanes whose
/// values are not zero.
std::uint64_t warp_operation(WarpOperation operation, unsigned mask, std::uint64_t value, unsigned source);

}  // namespace emulator
