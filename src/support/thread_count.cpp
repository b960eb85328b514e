#include "support/thread_count.h"

#include <omp.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <mutex>
#include <thread>
#include <vector>

namespace pcl::concave {
namespace {

constexpr int kMaxThreadsPerCore = 8;

/// How many of so many threads can run at once, counting this one.
int startable(int threads) {
  std::mutex gate;
  std::vector<std::thread> started;
  started.reserve(threads);
  gate.lock();
  try {
    while (static_cast<int>(started.size()) + 1 < threads)
      started.emplace_back([&] { const std::lock_guard<std::mutex> wait(gate); });
  } catch (const std::exception&) {
    threads = static_cast<int>(started.size()) + 1;
  }
  gate.unlock();
  for (std::thread& thread : started) thread.join();
  return threads;
}

/// Version 2 has one file, which starts with "max" if there is no quota. Version 1 has two, and -1.
double quota_of(const std::string& root, const std::string& group) {
  double quota = 0, period = 0;
  if (!(std::ifstream(root + group + "/cpu.max") >> quota >> period)) {
    std::ifstream(root + "/cpu" + group + "/cpu.cfs_quota_us") >> quota;
    std::ifstream(root + "/cpu" + group + "/cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? quota / period : HUGE_VAL;
}

}  // namespace

int processor_quota(const std::string& root, const std::string& membership) {
  double least = quota_of(root, "");
  std::ifstream groups(membership);
  // Each line has a number, the controllers and a path. Version 2 names no controllers.
  for (std::string number, controllers, group; std::getline(groups, number, ':') &&
                                               std::getline(groups, controllers, ':') &&
                                               std::getline(groups, group);) {
    if (!controllers.empty() && (',' + controllers + ',').find(",cpu,") == std::string::npos) continue;
    for (std::size_t slash = 0; (slash = group.rfind('/')) != std::string::npos; group.resize(slash))
      least = std::min(least, quota_of(root, group));
  }
  return least < HUGE_VAL ? static_cast<int>(std::ceil(least)) : 0;
}

int usable_threads(int wanted) {
  static const int kQuota = std::getenv("OMP_NUM_THREADS") != nullptr ? 0 : processor_quota();
  if (wanted == 0) wanted = kQuota > 0 ? std::min(kQuota, omp_get_max_threads()) : omp_get_max_threads();
  wanted = std::min(wanted, kMaxThreadsPerCore * omp_get_num_procs());
  // OpenMP keeps each thread's team, so one trial serves all its later runs.
  thread_local int known = 1;
  if (wanted <= known) return wanted;
  // If their stacks use up the memory, the work needs most of that back.
  const int started = startable(wanted);
  return known = std::max(known, started == wanted ? wanted : started / 4);
}

}  // namespace pcl::concave
