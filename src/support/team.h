#pragma once

#include <cstddef>
#include <functional>

namespace pcl::concave {

// A run has hundreds of short loops. OpenMP would end each by spinning until all its threads have come by,
// which takes a time slice whenever another program has one of the processors. So its threads are called
// just once, as a team that helps with each loop if it is there in time, and otherwise sleeps.

/// Runs `lead` on the calling thread, with up to `threads` - 1 others standing by. Within a parallel region,
/// it adds none.
void with_team(int threads, const std::function<void()>& lead);

/// Calls `task` for 0 to count - 1, and rethrows the first exception. The calling thread's team helps, unless
/// this is itself within a task.
void share_out(std::size_t count, const std::function<void(std::size_t)>& task);

}  // namespace pcl::concave
