#include "emulator.h"

#include <boost/context/fiber.hpp>
#include <boost/context/pooled_fixedsize_stack.hpp>

#include <algorithm>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

namespace emulator {
namespace {

constexpr unsigned kWarpSize = 32;
constexpr std::size_t kStackBytes = std::size_t{256} * 1024;
constexpr std::size_t kGuardBytes = 4096;
/// As floats these bytes are huge, and as indices far out of range.
constexpr unsigned char kPoison = 0x7F;

struct Thread {
  enum class State { Ready, AtWarp, AtBlock, Done };
  State state = State::Ready;
  WarpOperation operation = WarpOperation::Barrier;
  unsigned mask = 0;
  unsigned source = 0;
  std::uint64_t offered = 0;
  std::uint64_t received = 0;
  std::size_t steps = 0;
  boost::context::fiber scheduler, fiber;
};

struct Block {
  unsigned index = 0;
  unsigned running = 0;
  std::vector<unsigned char> shared;
  std::vector<Thread> threads;
};

Block* current = nullptr;

std::vector<unsigned> in_order(unsigned count) {
  static std::mt19937 engine(1);
  std::vector<unsigned> order(count);
  std::iota(order.begin(), order.end(), 0);
  if (device().order == Order::Backwards) std::reverse(order.begin(), order.end());
  if (device().order == Order::Random) std::shuffle(order.begin(), order.end(), engine);
  return order;
}

bool names(unsigned mask, unsigned lane) {
  return ((mask >> lane) & 1U) != 0;
}

/// Lets the lanes that thread `index` waits for go on, if all of them wait at the same operation.
bool release_warp(std::vector<Thread>& threads, unsigned index) {
  const Thread& waiting = threads[index];
  const unsigned first = index / kWarpSize * kWarpSize;
  std::uint64_t ballot = 0;
  for (unsigned lane = 0; lane < kWarpSize; ++lane) {
    if (!names(waiting.mask, lane)) continue;
    if (first + lane >= threads.size()) return false;
    const Thread& other = threads[first + lane];
    if (other.state != Thread::State::AtWarp || other.mask != waiting.mask ||
        other.operation != waiting.operation) {
      return false;
    }
    if (other.offered != 0) ballot |= std::uint64_t{1} << lane;
  }
  for (unsigned lane = 0; lane < kWarpSize; ++lane) {
    if (!names(waiting.mask, lane)) continue;
    Thread& thread = threads[first + lane];
    thread.received =
        thread.operation == WarpOperation::Shuffle ? threads[first + thread.source].offered : ballot;
    thread.state = Thread::State::Ready;
  }
  return true;
}

bool all_are(const std::vector<Thread>& threads, Thread::State state) {
  return std::all_of(threads.begin(), threads.end(),
                     [&](const Thread& thread) { return thread.state == state; });
}

/// Runs one warp for as long as it can go on without the others.
void run_warp(Block& block, unsigned first) {
  const unsigned lanes = std::min<unsigned>(kWarpSize, block.threads.size() - first);
  for (bool released = true; released && device().fault.empty();) {
    std::size_t busiest = 0;
    for (const unsigned lane : in_order(lanes)) {
      Thread& thread = block.threads[block.running = first + lane];
      if (thread.state == Thread::State::Ready) thread.fiber = std::move(thread.fiber).resume();
      busiest = std::max(busiest, std::exchange(thread.steps, 0));
    }
    device().steps += busiest;
    released = false;
    for (unsigned index = first; index < first + lanes && device().fault.empty(); ++index) {
      if (block.threads[index].state == Thread::State::AtWarp && release_warp(block.threads, index))
        released = true;
    }
  }
}

void run_block(Block& block) {
  while (device().fault.empty()) {
    for (const unsigned warp : in_order((block.threads.size() + kWarpSize - 1) / kWarpSize))
      run_warp(block, warp * kWarpSize);
    if (!device().fault.empty() || all_are(block.threads, Thread::State::Done)) break;
    // Stricter than a GPU: a thread that has ended does not count as having reached the barrier.
    if (!all_are(block.threads, Thread::State::AtBlock)) device().fault = "deadlock";
    for (Thread& thread : block.threads) thread.state = Thread::State::Ready;
  }
  if (std::any_of(block.shared.end() - kGuardBytes, block.shared.end(),
                  [](auto byte) { return byte != kPoison; })) {
    device().fault = "write past the end of shared memory";
  }
}

Thread& wait_as(Thread::State state) {
  Thread& thread = current->threads[current->running];
  thread.state = state;
  thread.scheduler = std::move(thread.scheduler).resume();
  return thread;
}

}  // namespace

Device& device() {
  static Device state;
  return state;
}

bool run_grid(unsigned blocks, unsigned threads, std::size_t shared_bytes,
              const std::function<void()>& kernel) {
  static boost::context::pooled_fixedsize_stack stacks(kStackBytes);
  device().fault.clear();
  for (const unsigned index : in_order(blocks)) {
    Block block{index, 0, std::vector<unsigned char>(shared_bytes + kGuardBytes, kPoison),
                std::vector<Thread>(threads)};
    for (Thread& thread : block.threads) {
      thread.fiber = {std::allocator_arg, stacks, [&](boost::context::fiber&& scheduler) {
                        thread.scheduler = std::move(scheduler);
                        kernel();
                        thread.state = Thread::State::Done;
                        return std::move(thread.scheduler);
                      }};
    }
    current = &block;
    run_block(block);
    current = nullptr;
    if (!device().fault.empty()) return false;
  }
  return true;
}

unsigned thread_index() {
  return current->running;
}

unsigned block_index() {
  return current->index;
}

void* shared_memory() {
  return current->shared.data();
}

void block_barrier() {
  wait_as(Thread::State::AtBlock);
}

void count_step() {
  ++current->threads[current->running].steps;
}

std::uint64_t warp_operation(WarpOperation operation, unsigned mask, std::uint64_t value, unsigned source) {
  Thread& thread = current->threads[current->running];
  if (!names(mask, current->running % kWarpSize) ||
      (operation == WarpOperation::Shuffle && !names(mask, source))) {
    device().fault = "a warp operation uses a lane outside its mask";
  }
  count_step();
  thread.operation = operation;
  thread.mask = mask;
  thread.offered = value;
  thread.source = source;
  return wait_as(Thread::State::AtWarp).received;
}

}  // namespace emulator
