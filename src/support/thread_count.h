#pragma once

#include <string>

namespace pcl::concave {

/// The processors that a control group's quota amounts to, rounded up. Zero if it has none. `folder` is where
/// the process's own group is mounted, as in a container.
int processor_quota(const std::string& folder = "/sys/fs/cgroup");

/// How many threads a run should have if the caller asks for `wanted`, or zero for the default. They can all
/// be started, since OpenMP ends the process when one cannot.
int usable_threads(int wanted);

}  // namespace pcl::concave
