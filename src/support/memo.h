#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

namespace pcl::concave {

/// Remembers the last few values that were made. Safe on any thread. A value must follow from its key, so
/// that it makes no difference whether it is remembered, or made twice at once.
template <class Key, class Value, std::size_t kCapacity = 4>
class Memo {
 public:
  using Shared = std::shared_ptr<const Value>;

  /// Null if it is not there.
  Shared find(const Key& key) const {
    const std::lock_guard<std::mutex> lock(mutex_);
    const auto found =
        std::find_if(entries_.begin(), entries_.end(), [&](const auto& entry) { return entry.first == key; });
    if (found == entries_.end()) return nullptr;
    std::rotate(found, found + 1, entries_.end());
    return entries_.back().second;
  }

  Shared keep(const Key& key, Shared value) const {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (entries_.size() == kCapacity) entries_.erase(entries_.begin());
    return entries_.emplace_back(key, std::move(value)).second;
  }

  /// The value for `key`, or else a new one from these arguments of its constructor.
  template <class... Arguments>
  Shared get(const Key& key, Arguments&&... arguments) const {
    Shared value = find(key);
    return value ? value : keep(key, std::make_shared<const Value>(std::forward<Arguments>(arguments)...));
  }

  /// The same, but from what `make` returns.
  template <class Make>
  Shared get_from(const Key& key, const Make& make) const {
    Shared value = find(key);
    return value ? value : keep(key, std::make_shared<const Value>(make()));
  }

 private:
  mutable std::mutex mutex_;
  /// The one that was used last comes last.
  mutable std::vector<std::pair<Key, Shared>> entries_;
};

}  // namespace pcl::concave
