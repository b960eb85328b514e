#include "surface/free_space.h"

#include <algorithm>

namespace pcl::concave {
namespace {

/// Rays start a voxel apart, so cells of this many voxels are not missed between them.
constexpr double kVoxelsPerCell = 1.5;
constexpr float kMostCellsPerSide = 250;

/// The 32 bits from `first` on. Those outside the words are zero.
std::uint32_t bits_from(const std::vector<std::uint32_t>& words, int first) {
  const auto word = [&](int at) { return at >= 0 && at < static_cast<int>(words.size()) ? words[at] : 0; };
  const int skipped = first & 31, at = (first - skipped) / 32;
  return skipped == 0 ? word(at) : word(at) >> skipped | word(at + 1) << (32 - skipped);
}

}  // namespace

FreeSpace::FreeSpace(const Surface& surface, const Viewpoint& viewpoint, int dimension)
    : eye_(viewpoint.eye), doubt_(viewpoint.doubt) {
  // The other cloud overlaps this one, so space farther off than this one's size is of no interest.
  Eigen::AlignedBox3f box = surface.bounds;
  const float margin = box.sizes().maxCoeff() / 2;
  box.extend(Eigen::Vector3f(eye_.array().max(box.min().array() - margin).min(box.max().array() + margin)));
  const float cell = std::max(static_cast<float>(kVoxelsPerCell * surface.voxel),
                              box.sizes().maxCoeff() / kMostCellsPerSide);
  per_unit_ = 1 / cell;
  low_ = box.min().array() - 2.5F * cell;
  sides_ = (box.sizes() * per_unit_).cast<int>().array() + 6;
  std::vector<std::uint32_t> crossed(sides_.prod() / 32 + 1);
  std::vector<bool> hidden(surface.surfels.size());
  PointColumns places;
  places.reset(static_cast<int>(surface.surfels.size()));
  for (int index = 0; index < places.size; ++index) places.set(index, surface.surfels[index].point.data());
  for (const int index : find_hidden(surface, places, eye_)) hidden[index] = true;
  for (std::size_t index = 0; index < hidden.size(); ++index) {
    if (!hidden[index]) cross(surface.surfels[index].point, crossed);
  }
  empty_.sides = {sides_.x(), sides_.y(), sides_.z()};
  empty_.words.resize(crossed.size());
  for (int word = 0; word < static_cast<int>(crossed.size()); ++word) {
    if ((empty_.words[word] = crossed[word]) == 0) continue;
    for (int axis = 0, stride = 1; axis < dimension; stride *= sides_(axis++))
      empty_.words[word] &= bits_from(crossed, 32 * word - stride) & bits_from(crossed, 32 * word + stride);
  }
}

LanePose FreeSpace::into_cells(const Pose& pose) const {
  return lane_pose(make_pose(per_unit_ * Eigen::Matrix3d::Identity(), low_.cast<double>(), Point::Zero()) *
                   pose);
}

void FreeSpace::cross(const Eigen::Vector3f& start, std::vector<std::uint32_t>& crossed) const {
  // In cells, with steps of half a cell.
  const Eigen::Array3f first = (start - low_) * per_unit_, step = (eye_ - start).normalized() / 2;
  float steps = std::min(2 * (eye_ - start).norm() * per_unit_, 4 * kMostCellsPerSide);
  for (int axis = 0; axis < 3; ++axis) {
    const float room = step(axis) < 0 ? first(axis) - 1 : static_cast<float>(sides_(axis) - 1) - first(axis);
    if (steps * std::abs(step(axis)) > room) steps = room / std::abs(step(axis));
  }
  if (!(steps >= 1)) return;
  constexpr int kFractionBits = 20;
  const Eigen::Array3i stride = (step * (1 << kFractionBits)).cast<int>(),
                       place = (first * (1 << kFractionBits)).cast<int>();
  int x = place.x(), y = place.y(), z = place.z();
  for (auto left = static_cast<int>(steps); left > 0;
       --left, x += stride.x(), y += stride.y(), z += stride.z()) {
    const auto index =
        static_cast<unsigned>(cell_at({x >> kFractionBits, y >> kFractionBits, z >> kFractionBits}));
    crossed[index / 32] |= std::uint32_t{1} << index % 32;
  }
}

}  // namespace pcl::concave
