#include "judge/tally.h"

#include <algorithm>

namespace pcl::concave {
namespace {

using Eigen::Vector3f;

/// Nearer to a surface than this many voxels, an error in the viewpoint could make space look empty.
constexpr float kClearance = 2.5F;
/// Normals agree within about 30 degrees.
constexpr float kAgreeingCosine = 0.85F;

}  // namespace

Tally::Tally(const Surfels& probes, const Surface& onto, const std::vector<View>& views, const Pose& pose,
             double noise)
    : agreement(pose.translation()) {
  const Eigen::Affine3f move = pose.cast<float>();
  const Eigen::Matrix3f turn = normal_map(pose).cast<float>();
  const auto voxel = static_cast<float>(onto.voxel);
  const auto exponent = static_cast<float>(-0.5 / (noise * noise));
  std::vector<int> objections(views.size());
  for (const Surfel& probe : probes) {
    const Vector3f moved = move * probe.point;
    const Surfel* partner = onto.near(moved, static_cast<float>(onto.reach));
    if (partner == nullptr || (moved - partner->point).norm() > kClearance * voxel) {
      for (std::size_t at = 0; at < views.size(); ++at)
        objections[at] += views[at].saw_through(moved) ? 1 : 0;
    }
    if (partner == nullptr) continue;
    const Vector3f offset = moved - partner->point;
    const float height = offset.dot(partner->normal);
    if (offset.squaredNorm() - height * height > Surface::kSideways * Surface::kSideways * voxel * voxel)
      continue;
    if (std::abs(height) > voxel) {
      if (partner->on_border) continue;
      ++parted;
      for (std::size_t at = 0; at < views.size(); ++at)
        objections[at] += height * partner->normal.dot(views[at].eye() - partner->point) > 0 ? 1 : 0;
      continue;
    }
    ++contacts;
    outline += probe.on_border && partner->on_border ? 1 : 0;
    squared_heights += height * height;

    Vector3f normal = (turn * probe.normal).normalized();
    if (normal.dot(partner->normal) < 0) normal = -normal;
    if (normal.dot(partner->normal) < kAgreeingCosine) continue;
    const float residual = (normal + partner->normal).normalized().dot(offset);
    agreement.add(moved, normal, partner->normal, std::exp(exponent * residual * residual));
  }
  if (!views.empty()) seen_through = *std::min_element(objections.begin(), objections.end());
}

}  // namespace pcl::concave
