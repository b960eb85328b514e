#pragma once

#include <cstddef>
#include <cstdint>

namespace pcl::concave {

/// Thins items evenly as they are filed, without a branch. Each takes up a fraction of a slot, and the last
/// to arrive there stays.
class ThinningCursor {
 public:
  ThinningCursor() = default;
  /// Keeps `kept` of every `among` items, in the slots from `first` on.
  ThinningCursor(std::uint64_t first, std::uint64_t kept, std::uint64_t among)
      : place_(first << kFractionBits), step_((kept << kFractionBits) / among) {}

  /// The slot after those that `count` more items will use.
  std::size_t end_after(std::uint64_t count) const {
    return count == 0 ? place_ >> kFractionBits : 1 + ((place_ + (count - 1) * step_) >> kFractionBits);
  }

  std::size_t next_slot() {
    const std::size_t slot = place_ >> kFractionBits;
    place_ += step_;
    return slot;
  }

 private:
  static constexpr unsigned kFractionBits = 32;
  std::uint64_t place_ = 0, step_ = 0;
};

}  // namespace pcl::concave
