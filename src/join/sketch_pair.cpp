#include "join/sketch_pair.h"

#include <algorithm>

#include "verify/contact_statistics.h"

namespace pcl::concave {

bool SketchPair::is_better_reversed(const Pose& pose) const {
  // The margin keeps rounding from reversing a pair both ways.
  return source_.area_under(pose) > 1.01 * target_.area();
}

double SketchPair::share_met(const Pose& pose) const {
  if (!source_.may_meet(target_, pose)) return 0;
  if (is_better_reversed(pose)) return reversed().share_met(inverted(pose));
  const ContactStatistics found(source_.sample, target_.surface, nullptr, pose, target_.surface.voxel);
  return (found.contacts + found.diverging) / static_cast<double>(source_.sample.surfels.size());
}

void SketchPair::add_contacts(PlaneFit& fit, const Pose& pose, double voxels) const {
  fit.add(source_.sample, target_.surface, pose, voxels * target_.surface.voxel);
}

Pose SketchPair::refine(const Pose& pose, Refinement refinement) const {
  if (is_better_reversed(pose)) return inverted(reversed().refine(inverted(pose), refinement));
  return refine_by_schedule(pose, refinement, [&](const Pose& present, double voxels) {
    PlaneFit fit(motion_, present.translation(), scale_of(present) * source_.radius());
    add_contacts(fit, present, voxels);
    return fit;
  });
}

Comparison SketchPair::measure(const Pose& pose) const {
  const Surface &from = source_.surface, &onto = target_.surface;
  const double scale = scale_of(pose);
  const Views views{source_.views, target_.views, !from.closed && !onto.closed},
      back{views.theirs, views.own, views.sided};
  const ContactStatistics forward(source_.sample, onto, &views, pose,
                                  expected_residual(scale * from.noise, onto)),
      backward(target_.sample, from, &back, inverted(pose), expected_residual(onto.noise / scale, from));
  const ChosenViews chosen(forward.sight, backward.sight, views,
                           1 + std::sqrt(forward.contacts * backward.contacts));

  // Areas are in the target's units.
  const double areas[] = {source_.area_under(pose), target_.area()};
  const double per_source = areas[0] / static_cast<double>(source_.sample.surfels.size()),
               per_target = areas[1] / static_cast<double>(target_.sample.surfels.size());
  ContactTotals on_target, on_source;
  on_target.add(forward, chosen.own, chosen.theirs, per_source, source_.surfels_per_sample());
  on_source.add(backward, chosen.theirs, chosen.own, per_target, target_.surfels_per_sample());
  on_target.on_closed = onto.closed, on_source.on_closed = from.closed;

  const double sample = std::sqrt(per_source * per_target);
  const double contacts = sample + std::sqrt(on_target.contacts * on_source.contacts);
  Features features = shares_of_contacts(source_.dimension == 2 ? DataKind::Curves : DataKind::Surfaces,
                                         on_target, on_source, sample);
  features.overlap = std::max(on_target.contacts / areas[0], on_source.contacts / areas[1]);
  features.contact_share = std::min(1.0, contacts / std::min(areas[0], areas[1]));
  features.rmse = std::sqrt(forward.squared_heights / std::max(1.0, forward.contacts));
  features.inlier_distance = onto.voxel;
  features.redundancy = contacts / sample - motion_.degrees_of_freedom();
  features.information = forward.agreement.motions(motion_, source_.dimension).front().information;
  features.facets = std::sqrt(forward.facets * source_.surfels_per_sample() * backward.facets *
                              target_.surfels_per_sample());
  features.places = std::max(areas[0], areas[1]) / std::min(areas[0], areas[1]);
  // With less in common, a few stray facets are a large share.
  constexpr double kMuchTheSame = 0.4;
  if (features.contact_share < kMuchTheSame) return {features, std::nullopt};
  // In a plane, a door that was opened or someone who walked by is a whole facet.
  const double differing = std::min(on_target.facets_seen_through, on_source.facets_seen_through) -
                           (source_.dimension == 2 ? 1 : 0);
  return {features, 2 * std::max(0.0, differing) / (features.facets + 1)};
}

}  // namespace pcl::concave
