// Values as bytes that only this version of the library reads.

#pragma once

#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace pcl::concave {

inline constexpr const char* kForeignJob = "the job is damaged, or another version of pcl_concave made it";

/// A value that owns no memory is packed as it lies there. Any other is a vector, or has a static each_part()
/// that hands its members to a Packer or an Unpacker.
template <class Value>
inline constexpr bool kIsFlat = std::is_trivially_destructible_v<Value>;

class Packer {
 public:
  template <class... Values>
  void operator()(const Values&... values) {
    (add(values), ...);
  }

  std::string bytes;

 private:
  template <class Value>
  void add(const Value& value) {
    if constexpr (kIsFlat<Value>) {
      bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    } else {
      Value::each_part(value, *this);
    }
  }

  template <class Item>
  void add(const std::vector<Item>& items) {
    add(std::uint64_t{items.size()});
    for (const Item& item : items) add(item);
  }
};

/// Throws std::invalid_argument if the bytes run out.
class Unpacker {
 public:
  explicit Unpacker(std::string_view bytes) : rest_(bytes) {}

  template <class... Values>
  void operator()(Values&... values) {
    (take(values), ...);
  }

 private:
  template <class Value>
  void take(Value& value) {
    if constexpr (kIsFlat<Value>) {
      if (rest_.size() < sizeof value) throw std::invalid_argument(kForeignJob);
      std::memcpy(static_cast<void*>(&value), rest_.data(), sizeof value);
      rest_.remove_prefix(sizeof value);
    } else {
      Value::each_part(value, *this);
    }
  }

  template <class Item>
  void take(std::vector<Item>& items) {
    std::uint64_t count = 0;
    take(count);
    if (count > rest_.size() / (kIsFlat<Item> ? sizeof(Item) : 1)) throw std::invalid_argument(kForeignJob);
    items.resize(count);
    for (Item& item : items) take(item);
  }

  std::string_view rest_;
};

}  // namespace pcl::concave
