#include "estimate/hidden_twin.h"

#include <algorithm>

#include "decide/thresholds.h"

namespace pcl::concave {
namespace {

/// The half turn about the floor's normal that lays what is level above the floor on itself, if one does.
std::optional<Pose> half_turn_of(const Surface& surface, const OuterPlane& floor) {
  constexpr std::size_t kFewestOnTop = 30;
  const auto voxel = static_cast<float>(surface.voxel);
  const OuterPlane upward{floor.centre, -floor.outward, floor.share};
  Points top;
  for (const Surfel& surfel : surface.surfels) {
    if (upward.has_behind(surfel.point, voxel) &&
        std::abs(surfel.normal.dot(floor.outward)) > kAgreeingCosine)
      top.emplace_back(surfel.point.cast<double>());
  }
  if (top.size() < kFewestOnTop) return std::nullopt;
  const Point centre = Spread(top).centroid;
  const Pose turn = make_pose(rotation_by(M_PI * floor.outward.cast<double>()), centre, centre);
  const auto missed = std::count_if(top.begin(), top.end(), [&](const Point& point) {
    return surface.near((turn * point).cast<float>(), Surface::kSideways * voxel) == nullptr;
  });
  return static_cast<double>(missed) < 2 * kNegligibleShare * static_cast<double>(top.size())
             ? std::optional(turn)
             : std::nullopt;
}

}  // namespace

std::optional<Pose> hidden_twin(const SurfaceEstimator& estimator, const Hypothesis& winner) {
  // A floor, a top and two sides, with their edges. Anything more would show from which side it was seen.
  constexpr double kPlainThing = 6;
  // Shading alone makes the sides of a box this alike.
  constexpr double kPlainPaint = 0.75;
  const Features& features = winner.features;
  if (features.kind != DataKind::Surfaces || features.models > 0 || features.facets > kPlainThing ||
      features.likeness > kPlainPaint)
    return std::nullopt;
  const SurfacePair& surfaces = estimator.surfaces;
  for (const Surface* surface : {&surfaces.target, &surfaces.source}) {
    const std::optional<Pose> turn =
        surface->outer_planes.empty() ? std::nullopt : half_turn_of(*surface, surface->outer_planes.front());
    if (!turn) continue;
    const Pose turned = surface == &surfaces.target ? *turn * winner.pose : winner.pose * *turn;
    if (!estimator.problem.motion.limits.allows(turned)) continue;
    const Hypothesis twin = estimator.verify(
        estimator.move(estimator.problem.motion.nearest(turned, Point::Zero()), Refinement::Damped));
    if (twin.fits() && !twin.is_contradicted()) return twin.pose;
  }
  return std::nullopt;
}

}  // namespace pcl::concave
