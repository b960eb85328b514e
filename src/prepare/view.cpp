#include "prepare/view.h"

#include <algorithm>

#include "prepare/viewpoints.h"

namespace pcl::concave {
namespace {

/// Rays start a voxel apart, so cells of this many voxels are not missed between them.
constexpr double kVoxelsPerCell = 1.5;
constexpr float kMostCellsPerSide = 250;

}  // namespace

View::View(const Surface& surface, const Eigen::Vector3f& eye, int dimension)
    : eye_(eye), dimension_(dimension) {
  // The other cloud overlaps this one, so space farther off than this one's size is of no interest.
  Eigen::AlignedBox3f box = surface.bounds;
  const float margin = box.sizes().maxCoeff() / 2;
  box.extend(Eigen::Vector3f(eye.array().max(box.min().array() - margin).min(box.max().array() + margin)));
  const float cell = std::max(static_cast<float>(kVoxelsPerCell * surface.voxel),
                              box.sizes().maxCoeff() / kMostCellsPerSide);
  per_unit_ = 1 / cell;
  low_ = box.min().array() - 2.5F * cell;
  sides_ = (box.sizes() * per_unit_).cast<int>().array() + 6;
  crossed_.resize(sides_.prod());
  for (const Surfel& surfel : surface.surfels) {
    if (is_hidden(surface, surfel.point, eye)) continue;
    const Eigen::Vector3f step = (eye - surfel.point).normalized() * (cell / 2);
    const auto steps =
        static_cast<int>(std::min((eye - surfel.point).norm() / (cell / 2), 4 * kMostCellsPerSide));
    for (int taken = 0; taken < steps; ++taken) {
      const int index = cell_of(surfel.point + static_cast<float>(taken) * step);
      if (index < 0) break;
      crossed_[index] = true;
    }
  }
}

bool View::saw_through(const Eigen::Vector3f& point) const {
  const int index = cell_of(point);
  if (index < 0 || !crossed_[index]) return false;
  for (int axis = 0, stride = 1; axis < dimension_; stride *= sides_(axis++)) {
    if (!crossed_[index - stride] || !crossed_[index + stride]) return false;
  }
  return true;
}

int View::cell_of(const Eigen::Vector3f& point) const {
  const Eigen::Array3f place = (point - low_) * per_unit_;
  if (!((place >= 1).all() && (place + 1 < sides_.cast<float>().array()).all())) return -1;
  const Eigen::Array3i cell = place.cast<int>();
  return (cell.z() * sides_.y() + cell.y()) * sides_.x() + cell.x();
}

}  // namespace pcl::concave
