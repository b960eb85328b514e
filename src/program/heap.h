#pragma once

namespace pcl::concave::program {

/// Has the allocator keep what is freed, and take its first memory in huge pages. A run is so short that
/// faulting in small pages one by one is a fifth of it. It does nothing without glibc, and is the program's
/// choice, never the library's.
void prepare_heap();

}  // namespace pcl::concave::program
