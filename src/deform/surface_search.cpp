#include "deform/surface_search.h"

#include "deform/screening.h"
#include "deform/surface_model.h"
#include "support/sampling.h"

namespace pcl::concave {
namespace {

std::vector<Pose> starts_for(const WarpTask& task, const SampledSurface& source,
                             const SampledSurface& target) {
  const Points targets = items_at(target.points, target.samples[SurfaceModel::kFine]);
  // As if they filled a ball of one radius.
  const auto count = static_cast<Eigen::Index>(targets.size());
  const Eigen::VectorXf densities = Eigen::VectorXf::Constant(count, static_cast<float>(count) / 4);
  return screened_starts(task, items_at(source.points, source.samples[SurfaceModel::kCoarse]), targets,
                         densities, {task.motion.rotation_axes() == 3 ? 4000U : 500U, 20, 0.04});
}

/// The percentage of the smaller surface that a wrong fit brings into contact, which grows with the noise.
double contact_by_chance(const SurfaceModel& model, int dimension) {
  return (dimension == 3 ? 32 : 58) * std::sqrt(model.tolerance / SurfaceModel::kLeastTolerance);
}

/// Puts a fit that does not bend in place of the best, if bending brings next to no more points near the
/// target.
void prefer_unbent(const SurfaceModel& model, const Pose& pose, SurfaceFit& best) {
  constexpr double kNearlyAll = 0.95;
  SurfaceFit unbent;
  unbent.warp.pose = pose, unbent.usual_scale = scale_of(pose), unbent.stiffness = Stiffness(0);
  model.anneal(unbent, SurfaceModel::kFine, 0.02, 0.005, 4);
  model.judge(unbent, SurfaceModel::kFine);
  if (distance_between(unbent, best) > kOtherWarp ||
      static_cast<double>(unbent.pairs.size()) < kNearlyAll * static_cast<double>(best.pairs.size()))
    return;
  unbent.evidence = std::max(unbent.evidence, best.evidence);
  best = std::move(unbent);
}

}  // namespace

WarpsFound warp_surfaces(const WarpTask& task, const SampledSurface& source, const SampledSurface& target) {
  // A source that is soft from the start stretches to cover more, and does not come back.
  constexpr double kStiff = 0.02, kSoft = 0.4;
  const SurfaceModel model(task, source, target);
  const std::vector<Pose> starts = starts_for(task, source, target);
  std::vector<SurfaceFit> fits(starts.size());
  task.control.for_each(fits.size(), [&](std::size_t at) {
    SurfaceFit& fit = fits[at];
    fit.warp.pose = starts[at], fit.start = at, fit.stiffness = Stiffness(kStiff);
    if (at == 0 && (task.is_guessed || !task.tries_any_pose)) fit.usual_scale = scale_of(starts[at]);
    model.anneal(fit, SurfaceModel::kCoarse, 0.1, 0.03, 12);
    model.judge(fit, SurfaceModel::kCoarse);
  });
  keep_likeliest(fits, 4, 0.05, task.is_guessed);
  task.control.for_each(fits.size(), [&](std::size_t at) {
    fits[at].stiffness = Stiffness(kSoft);
    model.anneal(fits[at], SurfaceModel::kFine, 0.04, 0.01, 8);
    model.judge(fits[at], SurfaceModel::kFine);
  });
  keep_likeliest(fits, fits.size(), 0.01);
  // The best rival gets the same chance as the winner.
  const auto is_rival = [&](const SurfaceFit& fit) { return distance_between(fit, fits[0]) > kOtherWarp; };
  const std::size_t rival = std::find_if(fits.begin(), fits.end(), is_rival) - fits.begin();
  task.control.for_each(std::min<std::size_t>(2, fits.size()), [&](std::size_t at) {
    SurfaceFit& fit = fits[at == 1 && rival < fits.size() ? rival : at];
    model.polish(fit, 10);
    model.judge(fit, SurfaceModel::kFine);
  });
  keep_likeliest(fits, fits.size(), 0);
  if (task.sure_pose) prefer_unbent(model, *task.sure_pose, fits[0]);
  constexpr double kPerLogOdds = 4;
  for (SurfaceFit& fit : fits)
    fit.evidence = (fit.evidence - contact_by_chance(model, task.motion.dimension)) / kPerLogOdds;
  for (SurfaceFit& fit : fits) model.separate(fit);
  favour_guess(fits, task);
  return {model.basis, {fits.begin(), fits.end()}};
}

}  // namespace pcl::concave
