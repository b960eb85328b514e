#include "refine/surface_refinement.h"

#include <algorithm>

#include "neighbours/split_tree.h"
#include "prepare/voxels.h"

namespace pcl::concave {
namespace {

using Eigen::Vector3f;

// Distances are in voxels.
/// How far beside its partner a probe can lie, given the voxels' own size and the grid's error.
constexpr double kSideways = 1.5;
/// Looser than the evidence's test, because a rough pose turns the normals too.
constexpr float kAgreeingCosine = 0.8F;
/// Points this near the other surface may still come to overlap it.
constexpr double kOverlapReach = 2.5;
/// More points than these no longer improve the pose.
constexpr std::size_t kMostAnchors = 30'000;
constexpr std::size_t kMostProbes = 6000;
constexpr std::size_t kProbesPerTask = 256;
/// Residuals count up to this many times their median, which is over three deviations, and up to the floor.
constexpr double kMediansTolerated = 5;
constexpr double kLeastTolerance = 0.1;
/// Changing partners keep the pose trembling by about this much.
constexpr double kStill = 3e-3;

Points points_of(const Surfels& surfels) {
  Points points;
  for (const Surfel& surfel : surfels) points.emplace_back(surfel.point.cast<double>());
  return points;
}

/// Tukey's weight, for a residual as a share of the tolerance.
float robust_weight(float share) {
  const float rest = std::max(0.0F, 1 - share * share);
  return rest * rest;
}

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

Probes::Probes(Surfels chosen) : surfels(std::move(chosen)), spread(points_of(surfels)) {}

PlaneFit fit_probes(const Probes& probes, const Surface& target, const Motion& motion, const Pose& pose,
                    double tolerance) {
  const Eigen::Affine3f move = pose.cast<float>();
  const double scale = motion.scale_of(pose);
  const Eigen::Matrix3f turn = normal_map(pose).cast<float>();
  const auto per_tolerance = static_cast<float>(1 / tolerance);
  const auto reach = static_cast<float>(tolerance + kSideways * target.voxel);
  PlaneFit fit(motion, pose * probes.spread.centroid, scale * probes.spread.radius() + target.voxel);
  for (const Surfel& probe : probes.surfels) {
    const Vector3f moved = move * probe.point;
    const Surfel* partner = target.near(moved, reach);
    if (partner == nullptr) continue;
    const Vector3f normal = (turn * probe.normal).normalized();
    const float agreement = normal.dot(partner->normal);
    if (std::abs(agreement) < kAgreeingCosine) continue;
    // The mean of the two normals cancels the error that curvature causes between samples.
    const Vector3f mean_normal = (partner->normal + std::copysign(1.0F, agreement) * normal).normalized();
    const float residual = mean_normal.dot(moved - partner->point);
    fit.add(moved, mean_normal, residual, robust_weight(residual * per_tolerance));
  }
  return fit;
}

Pose polish_on_surface(const Probes& probes, const Surface& target, const Motion& motion, Pose pose,
                       const Schedule& polish) {
  for (int step = 0; step < polish.steps; ++step) {
    const double tolerance =
        target.voxel * polish.widest * std::pow(polish.tightest / polish.widest, step / (polish.steps - 1.0));
    const std::optional<Pose> next =
        fit_probes(probes, target, motion, pose, tolerance).step(pose, polish.firmly);
    if (!next) break;
    pose = *next;
  }
  return pose;
}

Refined refine_on_points(const Scan& source, const Scan& target, const Motion& motion, const Pose& start,
                         bool firmly, const RefinementOptions& options, const Control& control) {
  Points probes;
  for (const int index : source.surface.representative) probes.push_back(source.points[index]);
  probes = points_near(probes, start, target.surface, kMostProbes, control);
  if (probes.empty()) return {start};
  const SplitTree anchors(points_near(target.points, start.inverse(), source.surface, kMostAnchors, control),
                          control);
  const Spread spread(probes);
  const double voxel = target.surface.voxel;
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
        const Point* anchor = anchors.nearest_within(moved, reach);
        if (anchor == nullptr) continue;
        const Surfel* patch = target.surface.near(anchor->cast<float>(), static_cast<float>(2 * voxel));
        if (patch == nullptr) continue;
        const auto residual = static_cast<float>(patch->normal.cast<double>().dot(moved - *anchor));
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
