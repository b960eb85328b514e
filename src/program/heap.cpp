#include "program/heap.h"

#include <malloc.h>
#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <thread>

namespace pcl::concave::program {

void prepare_heap() {
#ifdef __GLIBC__
  // Without the first setting an easy pair takes an eighth longer, and without the others a third.
  constexpr int kLargestKept = 32 << 20, kFirstBytes = 28 << 20, kHugePage = 2 << 20;
  // Only the first arena gets the huge pages, and a few threads can share it without waiting.
  constexpr int kThreadsPerArena = 4;
  mallopt(M_ARENA_MAX, std::max(1, static_cast<int>(std::thread::hardware_concurrency()) / kThreadsPerArena));
  mallopt(M_MMAP_THRESHOLD, kLargestKept);
  mallopt(M_TRIM_THRESHOLD, 2 * kLargestKept);
  void* first = std::aligned_alloc(kHugePage, kFirstBytes);
  if (first != nullptr) madvise(first, kFirstBytes, MADV_HUGEPAGE);
  std::free(first);
#endif
}

}  // namespace pcl::concave::program
