#include "support/step_aside.h"

#include <gtest/gtest.h>
#include <sched.h>

namespace pcl::concave::test {
namespace {

TEST(StepAside, ChangesTheProcessorButNotThoseAllowed) {
  cpu_set_t before, after;
  ASSERT_EQ(sched_getaffinity(0, sizeof before, &before), 0);
  constexpr int kTries = 20;
  int moves = 0;
  for (int attempt = 0; attempt < kTries; ++attempt) {
    const int processor = sched_getcpu();
    step_aside(processor);
    moves += sched_getcpu() != processor ? 1 : 0;
  }
  ASSERT_EQ(sched_getaffinity(0, sizeof after, &after), 0);
  EXPECT_TRUE(CPU_EQUAL(&before, &after));
  // The scheduler may move it back at once.
  EXPECT_EQ(moves > kTries / 2, CPU_COUNT(&before) > 1);
}

}  // namespace
}  // namespace pcl::concave::test
