#include "refine/surface_refiner.h"

#include "refine/final_fit.h"
#include "refine/plane_fit.h"

namespace pcl::concave {
namespace {

// Distances are in voxels.
constexpr int kShakes = 12;
constexpr double kShakeVoxels = 0.4;

/// The steps of a polish, over which the tolerance shrinks from `widest` to `tightest`.
struct Schedule {
  int steps;
  double widest, tightest;
};

/// A vote is off by up to a coarse voxel, a rough polish by a fine one, and a shaken pose by less.
Schedule schedule_of(Polish kind) {
  if (kind == Polish::Rough) return {4, 3.5, 1.5};
  if (kind == Polish::Nudge) return {3, 0.8, 0.6};
  if (kind == Polish::Narrow) return {10, 0.5, 0.3};
  return {kind == Polish::Held ? 12 : 8, 1.8, 0.6};
}

PlaneFit fit_samples(const SurfelSample& samples, const Surface& target, const Motion& motion,
                     const Pose& pose, double tolerance) {
  PlaneFit fit(motion, pose * samples.spread.centroid,
               motion.scale_of(pose) * samples.spread.radius() + target.voxel);
  fit.add(samples, target, pose, tolerance);
  return fit;
}

}  // namespace

Pose SurfaceRefiner::polish(const Pose& pose, Polish kind) const {
  const bool rough = kind == Polish::Rough;
  const SurfelSample& samples = rough ? surfaces_.coarse_sample : surfaces_.fine_sample;
  const Motion motion = rough ? surfaces_.clouds.motion.without_stretch() : surfaces_.clouds.motion;
  const auto [steps, widest, tightest] = schedule_of(kind);
  Pose polished = pose;
  for (int step = 0; step < steps; ++step) {
    const double tolerance =
        surfaces_.target.voxel * widest * std::pow(tightest / widest, step / (steps - 1.0));
    const std::optional<Pose> next = fit_samples(samples, surfaces_.target, motion, polished, tolerance)
                                         .step(polished, kind == Polish::Held || kind == Polish::Nudge);
    if (!next) break;
    polished = *next;
  }
  return polished;
}

Refined SurfaceRefiner::refine(const Pose& pose, bool firmly, const RefinementOptions& options) const {
  // The points' fit stays near its start, and the best score is often a version that had not quite settled.
  const bool unsettled = options.max_iterations > 0 && !firmly && !surfaces_.source_detail;
  return refine_on_points(surfaces_, unsettled ? polish(pose, Polish::Full) : pose, Stage::Final, firmly,
                          options);
}

std::vector<Pose> SurfaceRefiner::shakes(const Pose& pose, Random& random) const {
  const PlaneFit fit = fit_samples(surfaces_.fine_sample, surfaces_.target, surfaces_.clouds.motion, pose,
                                   surfaces_.sizes.fine);
  std::vector<Pose> shaken(kShakes);
  for (Pose& start : shaken) start = fit.shake(pose, kShakeVoxels * surfaces_.sizes.fine, random);
  return shaken;
}

}  // namespace pcl::concave
