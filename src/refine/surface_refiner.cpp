#include "refine/surface_refiner.h"

#include "refine/final_fit.h"
#include "refine/plane_fit.h"

namespace pcl::concave {
namespace {

// Distances are in voxels.
constexpr int kPerturbations = 12;
constexpr double kPerturbationVoxels = 0.4;

/// The steps of a refinement, over which the tolerance shrinks from `widest` to `tightest`.
struct Schedule {
  int steps;
  double widest, tightest;
};

/// A vote is off by up to a coarse voxel, a rough refinement by a fine one, and a perturbed pose by less.
Schedule schedule_of(Refinement kind) {
  if (kind == Refinement::Coarse) return {4, 3.5, 1.5};
  if (kind == Refinement::Nudge) return {3, 0.8, 0.6};
  if (kind == Refinement::Narrow) return {10, 0.5, 0.3};
  return {kind == Refinement::Damped ? 12 : 8, 1.8, 0.6};
}

PlaneFit fit_samples(const SurfelSample& samples, const Surface& target, const Motion& motion,
                     const Pose& pose, double tolerance) {
  PlaneFit fit(motion, pose * samples.spread.centroid,
               motion.scale_of(pose) * samples.spread.radius() + target.voxel);
  fit.add(samples, target, pose, tolerance);
  return fit;
}

}  // namespace

Pose SurfaceRefiner::refine(const Pose& pose, Refinement kind) const {
  const bool rough = kind == Refinement::Coarse;
  const SurfelSample& samples = rough ? surfaces_.coarse_sample : surfaces_.fine_sample;
  const Motion motion = rough ? surfaces_.problem.motion.without_stretch() : surfaces_.problem.motion;
  const auto [steps, widest, tightest] = schedule_of(kind);
  Pose refined = pose;
  for (int step = 0; step < steps; ++step) {
    const double tolerance =
        surfaces_.target.voxel * widest * std::pow(tightest / widest, step / (steps - 1.0));
    PlaneFit fit = fit_samples(samples, surfaces_.target, motion, refined, tolerance);
    if (textures_ != nullptr && !rough) fit.add(textures_->under(refined, samples.surfels.size()).contacts);
    const std::optional<Pose> next =
        fit.step(refined, kind == Refinement::Damped || kind == Refinement::Nudge);
    if (!next) break;
    refined = *next;
  }
  return refined;
}

FinalFit SurfaceRefiner::final_fit(const Pose& pose, bool damped, const RefinementOptions& options) const {
  // The points' fit stays near its start, and the likeliest pose is often a version that had not quite
  // settled.
  const bool unsettled = options.max_iterations > 0 && !damped && dense_ == nullptr;
  return refine_on_points(surfaces_, dense_, textures_, unsettled ? refine(pose, Refinement::Full) : pose,
                          Stage::Final, damped, options);
}

std::vector<Pose> SurfaceRefiner::perturbations(const Pose& pose, Random& random) const {
  const PlaneFit fit = fit_samples(surfaces_.fine_sample, surfaces_.target, surfaces_.problem.motion, pose,
                                   surfaces_.sizes.fine);
  std::vector<Pose> perturbed(kPerturbations);
  for (Pose& start : perturbed) start = fit.perturb(pose, kPerturbationVoxels * surfaces_.sizes.fine, random);
  return perturbed;
}

}  // namespace pcl::concave
