#pragma once

namespace pcl::concave {

/// Moves the calling thread off a processor, if it is there and may use another. It stays free to return.
///
/// Linux often starts or wakes a worker on the processor of the thread that called it, above all in a virtual
/// machine. The two would then take turns on it, even if another is idle.
void step_aside(int processor);

}  // namespace pcl::concave
