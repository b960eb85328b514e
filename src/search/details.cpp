#include "search/details.h"

#include <algorithm>

#include "decide/thresholds.h"
#include "estimate/choice.h"
#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

/// The points that are not on a facet of `large` surfels or more. None unless they are a small part of the
/// surface.
std::vector<int> details_of(const Scan& scan, const Surface& surface, double large) {
  const auto is_detail = [&](const Surfel& surfel) { return surfel.salience * large > 1; };
  const auto details = std::count_if(surface.surfels.begin(), surface.surfels.end(), is_detail);
  if (static_cast<double>(details) > kMostDetail * static_cast<double>(surface.surfels.size())) return {};
  std::vector<int> kept;
  for (int index = 0; index < static_cast<int>(scan.size()); ++index) {
    if (is_detail(surface.surfels[surface.surfel_of_voxel[surface.voxels->voxel_of_point[index]]]))
      kept.push_back(index);
  }
  return kept;
}

std::optional<Problem> details_of(const SurfacePair& surfaces) {
  const Problem& whole = surfaces.problem;
  if (whole.shape_dimension == 2 || whole.motion.is_linear()) return std::nullopt;
  const double large = kLargeFacet * static_cast<double>(std::min(surfaces.source.surfels.size(),
                                                                  surfaces.target.surfels.size()));
  const std::vector<int> source = details_of(whole.source, surfaces.source, large),
                         target = details_of(whole.target, surfaces.target, large);
  if (std::min(source.size(), target.size()) < fewest_with_normals(3)) return std::nullopt;
  const Problem details = whole.of_parts(source, target);
  return details.is_collinear() ? std::nullopt : std::optional(details);
}

}  // namespace

bool settle_by_details(Pipeline& whole, const Options& options) {
  if (!whole.estimator.surfaces || !is_in_doubt(whole.hypotheses) ||
      whole.estimator.problem.control.interrupted())
    return false;
  // The details have no say over a pose that the paint on the planes speaks for.
  if (whole.hypotheses.winner().features.likeness > kChanceLikeness) return false;
  const std::optional<Problem> problem = details_of(*whole.estimator.surfaces);
  std::optional<Estimator> estimator =
      problem ? make_estimator(*problem, {DataKind::Surfaces}) : std::nullopt;
  if (!estimator) return false;
  Pipeline details(std::move(*estimator), "details", options);
  details.hypotheses.add(details.estimator.refine_each(poses_of(whole.hypotheses.ranking())));
  details.run(kBriefEffort);

  // A part alone may fit upside down, which its table does not.
  std::vector<Hypothesis> admitted;
  for (const Hypothesis& each : details.hypotheses.ranking()) {
    if (whole.estimator.verify(each.pose).is_likely()) admitted.push_back(each);
  }
  std::vector<Hypothesis> chosen =
      chosen_by_details(whole.hypotheses, admitted, details.estimator.refine(whole.hypotheses.winner().pose));
  details.tracer.record("challenge", details.hypotheses.ranking().size(), chosen.size(),
                        chosen.empty() ? "it leaves the doubt" : "its poses replace those of the whole");
  if (chosen.empty()) return false;
  // The odds stay those of the details, which alone tell these poses apart.
  for (Hypothesis& each : chosen) {
    const bool pinned = each.is_constrained();
    // At their finer resolution, the two sides of a post can be glued together, each seen by one scan.
    for (const Hypothesis& known : whole.hypotheses.ranking()) {
      if (known.is_constrained() && whole.hypotheses.same_answer(known.pose, each.pose))
        each.pose = known.pose;
    }
    each.features = whole.estimator.verify(each.pose).features;
    each.features.slides_stopped = pinned ? 1 : 0;
  }
  whole.hypotheses.conclude(std::move(chosen), false);
  return true;
}

}  // namespace pcl::concave
