#pragma once

#include <cstdint>
#include <vector>

#include "surface/viewpoints.h"

namespace pcl::concave {

/// The space that a scanner looked through to see a surface, and so found empty.
class FreeSpace {
 public:
  FreeSpace() = default;
  FreeSpace(const Surface& surface, const Viewpoint& viewpoint, int dimension);

  const Eigen::Vector3f& eye() const { return eye_; }
  double doubt() const { return doubt_; }

  /// It saw through nothing outside these.
  Eigen::AlignedBox3f bounds() const { return {low_, low_ + sides_.cast<float>() / per_unit_}; }

  /// Whether rays passed through the point's cell, and through all those next to it.
  bool saw_through(const Eigen::Vector3f& point) const {
    const Eigen::Array3f place = (point - low_) * per_unit_;
    if (!(place.minCoeff() >= 0 && (sides_.cast<float>().array() - place).minCoeff() > 0)) return false;
    const int index = cell_at(place.cast<int>());
    return (empty_[index / 64] >> index % 64 & 1U) != 0;
  }

 private:
  int cell_at(const Eigen::Array3i& cell) const {
    return (cell.z() * sides_.y() + cell.y()) * sides_.x() + cell.x();
  }
  /// Marks the cells from a place towards the eye, short of the grid's outermost layer.
  void cross(const Eigen::Vector3f& start, std::vector<std::uint64_t>& crossed) const;

  Eigen::Vector3f eye_ = Eigen::Vector3f::Zero(), low_ = Eigen::Vector3f::Zero();
  Eigen::Vector3i sides_ = Eigen::Vector3i::Zero();
  float per_unit_ = 1;
  double doubt_ = 0;
  /// A bit for each cell.
  std::vector<std::uint64_t> empty_;
};

}  // namespace pcl::concave
