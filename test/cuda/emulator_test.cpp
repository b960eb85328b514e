// The emulator must catch the faults that it exists to catch.

#include <gtest/gtest.h>

#include <numeric>
#include <vector>

#include "cuda_runtime.h"

namespace {

using emulator::Order;

constexpr unsigned kAll = 0xFFFFFFFFU;

bool run(Order order, unsigned threads, const std::function<void()>& kernel) {
  emulator::device() = {};
  emulator::device().order = order;
  return emulator::run_grid(1, threads, threads * sizeof(unsigned), kernel);
}

/// Each thread stores its number and then reads that of the thread before it.
bool neighbours_are_seen(Order order, const std::function<void()>& barrier) {
  bool seen = true;
  EXPECT_TRUE(run(order, 64, [&] {
    auto* shared = static_cast<unsigned*>(emulator::shared_memory());
    shared[threadIdx.x] = threadIdx.x;
    barrier();
    if (threadIdx.x > 0 && shared[threadIdx.x - 1] != threadIdx.x - 1) seen = false;
  }));
  return seen;
}

TEST(Emulator, CatchesAMissingBarrier) {
  for (const Order order : {Order::Forwards, Order::Backwards, Order::Random}) {
    EXPECT_TRUE(neighbours_are_seen(order, __syncthreads));
    // Running forwards hides this fault, which is why every kernel test runs in all three orders.
    EXPECT_EQ(neighbours_are_seen(order, [] {}), order == Order::Forwards);
  }
  EXPECT_FALSE(neighbours_are_seen(Order::Backwards, [] { __syncwarp(kAll); }));  // It must span two warps.
}

TEST(Emulator, FailsOnDeadlock) {
  EXPECT_FALSE(run(Order::Forwards, 32, [] { threadIdx.x == 5 ? __syncwarp(kAll) : __syncthreads(); }));
  EXPECT_EQ(emulator::device().fault, "deadlock");
  EXPECT_FALSE(run(Order::Random, 32, [] {
    if (threadIdx.x < 16) __shfl_xor_sync(kAll, 1, 1);
  }));
  EXPECT_EQ(emulator::device().fault, "deadlock");
}

TEST(Emulator, FailsOnALaneOutsideTheMaskAndOnAnOverrun) {
  EXPECT_FALSE(run(Order::Forwards, 32, [] { __syncwarp(0xFFFFU); }));
  EXPECT_FALSE(run(Order::Forwards, 16, [] { __shfl_sync(0xFFFFU, 1, 20); }));
  EXPECT_FALSE(run(Order::Forwards, 32,
                   [] { static_cast<unsigned*>(emulator::shared_memory())[threadIdx.x + 1] = 0; }));
}

TEST(Emulator, CountsTheStepsOfTheBusiestLane) {
  EXPECT_TRUE(run(Order::Random, 32, [] {
    for (unsigned step = 0; step < threadIdx.x; ++step) emulator::count_step();
    __syncwarp(kAll);
    for (unsigned step = 0; threadIdx.x == 3 && step < 100; ++step) emulator::count_step();
  }));
  EXPECT_EQ(emulator::device().steps, 31U + 1 + 100);
}

TEST(Emulator, ShufflesAndBallotsStayWithinAWarp) {
  EXPECT_TRUE(run(Order::Random, 64, [] {
    const unsigned me = threadIdx.x;
    EXPECT_EQ(__shfl_xor_sync(kAll, me + 0.5, 4), (me ^ 4U) + 0.5);
    EXPECT_EQ(__shfl_sync(kAll, me, 3), me / 32 * 32 + 3);
    EXPECT_EQ(__ballot_sync(kAll, me == 1 || me > 61), me < 32 ? 2U : 0xC0000000U);
  }));
}

}  // namespace
