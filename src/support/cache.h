#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <mutex>
#include <typeindex>
#include <vector>

namespace pcl::concave {

/// Remembers the last few values of each type. Safe on any thread. A value must follow from its type and key,
/// so that it makes no difference whether it is remembered, or made twice at once.
class Cache {
 public:
  using Key = std::array<double, 3>;

  /// The value for `key`, which is what `make` returns if it is not there yet.
  template <class Make>
  auto get(const Key& key, const Make& make, std::size_t capacity = kUsualCapacity) const {
    using Value = decltype(make());
    const std::shared_ptr<const Value> known = find<Value>(key);
    return known ? known : keep(key, std::shared_ptr<const Value>(new Value(make())), capacity);
  }

  /// Null if it is not there.
  template <class Value>
  std::shared_ptr<const Value> find(const Key& key) const {
    return std::static_pointer_cast<const Value>(look_up(typeid(Value), key));
  }

  template <class Value>
  std::shared_ptr<const Value> keep(const Key& key, std::shared_ptr<const Value> value,
                                    std::size_t capacity = kUsualCapacity) const {
    store({typeid(Value), key, value}, capacity);
    return value;
  }

 private:
  static constexpr std::size_t kUsualCapacity = 4;
  struct Entry {
    std::type_index type;
    Key key;
    std::shared_ptr<const void> value;
  };

  std::shared_ptr<const void> look_up(std::type_index type, const Key& key) const;
  void store(Entry entry, std::size_t capacity) const;

  mutable std::mutex mutex_;
  /// The one that was used last comes last.
  mutable std::vector<Entry> entries_;
};

}  // namespace pcl::concave
