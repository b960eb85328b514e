#pragma once

#include <cstdint>
#include <vector>

#include "neighbours/bit_grid.h"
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

  /// A bit for each of a block of samples: whether rays passed through its cell, and through all those next
  /// to it. The pose is one that into_cells() gave.
  std::uint64_t saw_through(const PointColumns& samples, int block, const LanePose& into_cells) const {
    return read_bits(empty_, samples, block, into_cells);
  }
  LanePose into_cells(const Pose& pose) const;

  /// For sending it to another process.
  template <class Self, class Visit>
  static void each_part(Self& self, Visit& visit) {
    visit(self.eye_, self.low_, self.sides_, self.per_unit_, self.doubt_, self.empty_.sides,
          self.empty_.words);
  }

 private:
  int cell_at(const Eigen::Array3i& cell) const {
    return (cell.z() * sides_.y() + cell.y()) * sides_.x() + cell.x();
  }
  /// Marks the cells from a place towards the eye, short of the grid's outermost layer.
  void cross(const Eigen::Vector3f& start, std::vector<std::uint32_t>& crossed) const;

  Eigen::Vector3f eye_ = Eigen::Vector3f::Zero(), low_ = Eigen::Vector3f::Zero();
  Eigen::Vector3i sides_ = Eigen::Vector3i::Zero();
  float per_unit_ = 1;
  double doubt_ = 0;
  BitGrid empty_;
};

}  // namespace pcl::concave
