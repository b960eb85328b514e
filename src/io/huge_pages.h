#pragma once

#include <sys/mman.h>

#include <memory>
#include <vector>

namespace pcl::concave::io {

/// Like reserve(), and asks for huge pages. Faults on small ones take longer than reading binary points.
template <class Value>
void reserve_in_huge_pages(std::vector<Value>& values, std::size_t count) {
  constexpr std::size_t kHugePage = 2 << 20;
  values.reserve(count);
  void* first = values.data();
  std::size_t bytes = count * sizeof(Value);
  if (std::align(kHugePage, kHugePage, first, bytes) != nullptr) madvise(first, bytes, MADV_HUGEPAGE);
}

}  // namespace pcl::concave::io
