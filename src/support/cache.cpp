#include "support/cache.h"

#include <algorithm>

namespace pcl::concave {

std::shared_ptr<const void> Cache::look_up(std::type_index type, const Key& key) const {
  const std::lock_guard<std::mutex> lock(mutex_);
  const auto found = std::find_if(entries_.begin(), entries_.end(),
                                  [&](const Entry& entry) { return entry.type == type && entry.key == key; });
  if (found == entries_.end()) return nullptr;
  std::rotate(found, found + 1, entries_.end());
  return entries_.back().value;
}

void Cache::store(Entry entry, std::size_t capacity) const {
  const std::lock_guard<std::mutex> lock(mutex_);
  const auto is_alike = [&](const Entry& other) { return other.type == entry.type; };
  if (static_cast<std::size_t>(std::count_if(entries_.begin(), entries_.end(), is_alike)) >= capacity)
    entries_.erase(std::find_if(entries_.begin(), entries_.end(), is_alike));
  entries_.push_back(std::move(entry));
}

}  // namespace pcl::concave
