#include <sys/wait.h>
#include <unistd.h>

#include <thread>

#include "support/registering.h"

namespace pcl::concave::test {
namespace {

/// Whether `check` holds in a forked child. A child that hangs is ended by an alarm.
bool holds_in_child(const std::function<bool()>& check) {
  constexpr unsigned kPatienceSeconds = 120;
  const pid_t child = fork();
  if (child == 0) {
    alarm(kPatienceSeconds);
    _exit(check() ? 0 : 1);
  }
  int status = -1;
  return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

class Fork : public testing::Test {
 protected:
  Transform register_on(int threads) const {
    Options options;
    options.threads = threads;
    return run(pair_, options).transform;
  }

  const Pair pair_ = generator::scans(1, 1500);
};

TEST_F(Fork, ChildAndGrandchildGiveTheParentsAnswer) {
  const Transform expected = register_on(3);
  const auto agrees = [&] { return register_on(3) == expected; };
  EXPECT_TRUE(holds_in_child([&] { return agrees() && holds_in_child(agrees); }));
  EXPECT_TRUE(agrees());
}

TEST_F(Fork, AfterTheCallersOwnOpenMp) {
  const Transform expected = register_on(1);
  int team = 0;
#pragma omp parallel num_threads(3) reduction(+ : team)
  ++team;
  ASSERT_EQ(team, 3);
  EXPECT_TRUE(holds_in_child([&] { return register_on(3) == expected; }));
}

TEST_F(Fork, DoesNotDisturbARegistrationOnAnotherThread) {
  const Transform expected = register_on(3);
  std::atomic<bool> done{false};
  std::thread other([&] {
    EXPECT_EQ(register_on(3), expected);
    done = true;
  });
  do {
    EXPECT_TRUE(holds_in_child([] { return true; }));
  } while (!done);
  other.join();
}

}  // namespace
}  // namespace pcl::concave::test
