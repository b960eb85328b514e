#include <unistd.h>

#include <filesystem>
#include <fstream>

#include <atomic>
#include <thread>

#include "support/registering.h"
#include "support/team.h"
#include "support/thread_count.h"

namespace pcl::concave::test {
namespace {

/// Long enough for idle helpers to fall asleep.
void let_helpers_sleep() {
  std::this_thread::sleep_for(std::chrono::milliseconds(2));
}

TEST(Teams, DoEachTaskOnceWhetherTheirHelpersAreAwakeOrNot) {
  Random random(1);
  for (const int threads : {1, 2, 7}) {
    with_team(threads, [&] {
      for (int loop = 0; loop < 3000; ++loop) {
        if (loop % 100 == 0) let_helpers_sleep();
        std::vector<int> runs(random.below(40));
        share_out(runs.size(), [&](std::size_t index) {
          if (loop % 500 == 1) let_helpers_sleep();
          share_out(3, [&](std::size_t /*inner*/) { ++runs[index]; });
        });
        ASSERT_EQ(runs, std::vector<int>(runs.size(), 3));
      }
    });
  }
}

TEST(Teams, WakeAllTheirHelpers) {
  constexpr int kThreads = 3, kMostNaps = 10'000;
  std::atomic<int> arrived{0}, met{0};
  with_team(kThreads, [&] {
    let_helpers_sleep();
    share_out(kThreads, [&](std::size_t /*index*/) {
      ++arrived;
      for (int naps = 0; naps < kMostNaps && arrived < kThreads; ++naps) let_helpers_sleep();
      met += arrived == kThreads ? 1 : 0;
    });
  });
  EXPECT_EQ(met, kThreads);
}

TEST(Teams, PassOnExceptionsAndGoOn) {
  const auto fail = [](std::size_t /*index*/) { throw std::invalid_argument("of a task"); };
  std::atomic<int> done{0};
  const auto lead = [&] {
    EXPECT_TRUE(is_refused([&] { share_out(50, fail); }, "of a task"));
    share_out(50, [&](std::size_t /*index*/) { ++done; });
    throw std::invalid_argument("of the leader");
  };
  EXPECT_TRUE(is_refused([&] { with_team(3, lead); }, "of the leader"));
  EXPECT_EQ(done, 50);
}

TEST(Teams, LetAProgressCallbackRegisterOtherClouds) {
  const Pair pair = generator::scans(1, 1500);
  const Transform expected = run(pair).transform;
  Options options;
  options.threads = 3;
  std::vector<Transform> inner;
  options.progress = [&](const Progress& /*progress*/) {
    if (inner.empty()) inner.push_back(run(pair).transform);
  };
  EXPECT_EQ(run(pair, options).transform, expected);
  EXPECT_EQ(inner, std::vector{expected});
}

TEST(Threads, AContainersQuotaIsReadInBothVersions) {
  const std::filesystem::path folder = testing::TempDir() + "quota_" + std::to_string(getpid());
  std::filesystem::create_directories(folder / "cpu");
  EXPECT_EQ(processor_quota(folder, ""), 0);
  std::ofstream(folder / "cpu.max") << "max 100000\n";
  EXPECT_EQ(processor_quota(folder, ""), 0);
  std::ofstream(folder / "cpu.max") << "250000 100000\n";
  EXPECT_EQ(processor_quota(folder, ""), 3);
  std::filesystem::remove(folder / "cpu.max");
  std::ofstream(folder / "cpu/cpu.cfs_quota_us") << "50000\n";
  std::ofstream(folder / "cpu/cpu.cfs_period_us") << "100000\n";
  EXPECT_EQ(processor_quota(folder, ""), 1);
  std::filesystem::remove_all(folder);
}

TEST(Threads, TheQuotaOfAServiceOrOfItsSliceIsFound) {
  const std::filesystem::path folder = testing::TempDir() + "slices_" + std::to_string(getpid());
  std::filesystem::create_directories(folder / "work.slice/job.service");
  std::ofstream(folder / "groups") << "3:cpuset:/other\n0::/work.slice/job.service\n";
  EXPECT_EQ(processor_quota(folder, folder / "groups"), 0);
  std::ofstream(folder / "work.slice/job.service/cpu.max") << "400000 100000\n";
  EXPECT_EQ(processor_quota(folder, folder / "groups"), 4);
  std::ofstream(folder / "work.slice/cpu.max") << "200000 100000\n";
  EXPECT_EQ(processor_quota(folder, folder / "groups"), 2);

  std::filesystem::create_directories(folder / "cpu/docker/box");
  std::ofstream(folder / "cpu/docker/box/cpu.cfs_quota_us") << "300000\n";
  std::ofstream(folder / "cpu/docker/box/cpu.cfs_period_us") << "100000\n";
  std::ofstream(folder / "groups") << "4:cpu,cpuacct:/docker/box\n";
  EXPECT_EQ(processor_quota(folder, folder / "groups"), 3);
  std::filesystem::remove_all(folder);
}

}  // namespace
}  // namespace pcl::concave::test
