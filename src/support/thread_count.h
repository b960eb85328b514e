#pragma once

#include <string>

namespace pcl::concave {

/// The processors that the tightest quota of the process's control group and its parents amounts to, rounded
/// up. Zero if they have none. The groups are mounted at `root`, and `membership` lists those of the process.
int processor_quota(const std::string& root = "/sys/fs/cgroup",
                    const std::string& membership = "/proc/self/cgroup");

/// How many threads a run should have if the caller asks for `wanted`, or zero for the default. They can all
/// be started, since OpenMP ends the process when one cannot.
int usable_threads(int wanted);

}  // namespace pcl::concave
