#include "refine/final_fit.h"

#include <algorithm>

#include "neighbours/kd_tree.h"
#include "prepare/voxels.h"
#include "refine/plane_fit.h"

namespace pcl::concave {
namespace {

using Eigen::Vector3f;

// Distances are in voxels.
/// Points this near the other surface may still come to overlap it.
constexpr double kOverlapReach = 2.5;
/// More points than these no longer improve the pose.
constexpr std::size_t kMostTargetPoints = 30'000;
constexpr std::size_t kMostProbes = 6000;
constexpr std::size_t kProbesPerTask = 256;
/// Residuals count up to this many times their median, which is over three deviations, and up to the floor.
constexpr double kMediansTolerated = 5;
constexpr double kLeastTolerance = 0.1;
/// Changing partners keep the pose trembling by about this much.
constexpr double kStill = 3e-3;

/// The points that `pose` brings near the surface, at most `count` of them.
Points points_near(const Points& points, const Pose& pose, const Surface& surface, std::size_t count,
                   const Control& control) {
  const Eigen::Affine3f move = pose.cast<float>();
  const auto reach = static_cast<float>(kOverlapReach * surface.voxel);
  std::vector<char> is_close(points.size());
  control.for_chunks(points.size(), 16 * kProbesPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i)
      is_close[i] = surface.near(move * points[i].cast<float>(), reach) != nullptr ? 1 : 0;
  });
  std::vector<int> close;
  close.reserve(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (is_close[i] != 0) close.push_back(static_cast<int>(i));
  }
  Points chosen;
  chosen.reserve(std::min(close.size(), count));
  for (const int at : spaced_indices(close.size(), count)) chosen.push_back(points[close[at]]);
  return chosen;
}

}  // namespace

Refined refine_on_points(const SurfacePair& surfaces, const Pose& start, bool firmly,
                         const RefinementOptions& options) {
  const Surface &source = surfaces.source, &target = surfaces.target;
  const Motion& motion = surfaces.clouds.motion;
  const Control& control = surfaces.clouds.control;
  Points probes;
  for (const int index : source.representative) probes.push_back(surfaces.clouds.source[index]);
  probes = points_near(probes, start, target, kMostProbes, control);
  if (probes.empty()) return {start};
  const Points anchors =
      points_near(surfaces.clouds.target, inverted(start), source, kMostTargetPoints, control);
  const KdTree tree(anchors, control);
  const Spread spread(probes);
  const double voxel = target.voxel;
  const double reach = std::min(voxel, options.max_distance);

  struct Contact {
    Vector3f moved = Vector3f::Zero(), normal = Vector3f::Zero();
    float residual = HUGE_VALF;
  };
  std::vector<Contact> contacts;
  std::vector<double> sizes;
  const auto step = [&](const Pose& pose) -> std::optional<RefinementStep> {
    contacts.assign(probes.size(), {});
    control.for_chunks(probes.size(), kProbesPerTask, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) {
        const Point moved = pose * probes[i];
        const int nearest = tree.nearest_within(moved, reach);
        if (nearest < 0) continue;
        const Point& anchor = anchors[nearest];
        const Surfel* patch = target.near(anchor.cast<float>(), static_cast<float>(2 * voxel));
        if (patch == nullptr) continue;
        const auto residual = static_cast<float>(patch->normal.cast<double>().dot(moved - anchor));
        contacts[i] = {moved.cast<float>(), patch->normal, residual};
      }
    });
    sizes.clear();
    for (const Contact& contact : contacts) {
      if (std::isfinite(contact.residual)) sizes.push_back(std::abs(contact.residual));
    }
    if (static_cast<int>(sizes.size()) < motion.degrees_of_freedom()) return std::nullopt;
    const auto tolerance =
        static_cast<float>(std::max(kMediansTolerated * median(sizes), kLeastTolerance * voxel));

    PlaneFit fit(motion, pose * spread.centroid, motion.scale_of(pose) * spread.radius() + voxel);
    double squares = 0;
    for (const Contact& contact : contacts) {
      if (!std::isfinite(contact.residual)) continue;
      fit.add(contact.moved, contact.normal, contact.residual, robust_weight(contact.residual / tolerance));
      squares += contact.residual * contact.residual;
    }
    const std::optional<Pose> next = fit.step(pose, firmly);
    if (!next) return std::nullopt;
    return RefinementStep{*next, squares / static_cast<double>(sizes.size())};
  };
  return iterate_refinement(start, spread, kStill * voxel, options, control, step);
}

}  // namespace pcl::concave
