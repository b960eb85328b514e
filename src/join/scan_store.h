#pragma once

#include <pcl/concave/join_clouds.h>

#include <mutex>
#include <optional>

#include "cloud/scan.h"

namespace pcl::concave {

/// Reads the scans of a join, and keeps the most recent ones with all that was derived from them. Each is
/// thinned, centred on its centroid and measured in one common unit, or by its own radius if each has a scale
/// of its own. A join's poses are between these frames. Safe on any thread.
class ScanStore {
 public:
  using Reader = std::function<PreparedCloud(std::size_t)>;

  ScanStore(std::size_t count, Reader read, std::size_t capacity, Model model);

  std::size_t size() const { return entries_.size(); }

  /// Where a scan stands among those that the caller gave. At first that is its index.
  std::size_t position(std::size_t index) const { return entries_[index].position; }
  /// Gives the indices from 0 to these scans. No other thread may be using the store.
  void renumber(const std::vector<std::size_t>& order);

  /// Throws what the reader does, or std::invalid_argument for a scan that is of no use. The first scan that
  /// is read sets the unit.
  SharedScan get(std::size_t index);

  /// Whether a scan has been read.
  bool has_unit() const { return common_unit_ > 0; }
  /// In the caller's coordinates.
  double unit(std::size_t index) const { return entries_[index].unit; }
  const Point& centre(std::size_t index) const { return entries_[index].centre; }

  Pose user_from(std::size_t index) const;
  /// Between the join's poses and the caller's transforms, for scans that have been read.
  Transform to_user(const Pose& target_from_source, std::size_t source, std::size_t target) const;
  Pose from_user(const Pose& target_from_source, std::size_t source, std::size_t target) const;

 private:
  struct Entry {
    std::size_t position;
    Point centre = Point::Zero();
    double unit = 0;
    bool is_level = false;
  };

  SharedScan load(std::size_t index);

  Reader read_;
  std::size_t capacity_;
  bool has_scales_;
  double common_unit_ = 0;
  std::vector<Entry> entries_;
  std::mutex reading_;
  Cache kept_;
};

}  // namespace pcl::concave
