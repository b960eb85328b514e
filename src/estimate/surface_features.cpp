// Measures how far two surfaces are the same one in a given pose.
//
// Area in contact, outlines that coincide and shape that holds the pose speak for it. Against it speak places
// where the surfaces part, and points where the other scanner saw nothing. Two scans of one thing stop
// agreeing only where one of them ends; a wrong pose touches somewhere and then peels away.

#include <algorithm>

#include "decide/log_odds.h"
#include "estimate/surfaces.h"

namespace pcl::concave {

double SurfaceEstimator::coarse_score(const Pose& pose) const {
  // A rough pose is still half a voxel off, so a coarse score cannot ask for more.
  const ContactStatistics found(surfaces.coarse_sample, surfaces.target, {}, pose, voxel / 2);
  const double agreement = found.agreement.weight();
  // The scale makes up for the missing count from the target's side, which penalises shrinking.
  // Area and facets count alike, since a wall outweighs the furniture in one, and is too little in the other.
  return problem.motion.scale_of(pose) *
         std::sqrt(found.agreement.variety(problem.shape_dimension) * agreement * found.facets) *
         std::pow(agreement / (agreement + found.diverging + 1), 2);
}

std::vector<Twist> SurfaceEstimator::motions(const Pose& pose) const {
  ContactStatistics found(source_sample_, surfaces.target, {}, pose, noise_under(pose));
  add_likeness(pose, found.agreement);
  return found.agreement.motions(problem.motion, problem.shape_dimension);
}

Likeness SurfaceEstimator::add_likeness(const Pose& pose, InformationMatrix& information) const {
  Likeness likeness = textures ? textures->under(pose, source_sample_.surfels.size()) : Likeness();
  for (const Contact& edge : likeness.contacts)
    information.add(edge.place, edge.normal, edge.other_normal, edge.precision);
  return likeness;
}

double SurfaceEstimator::noise_under(const Pose& pose) const {
  return expected_residual(problem.motion.scale_of(pose) * surfaces.source.noise, surfaces.target);
}

std::array<ContactStatistics, 2> SurfaceEstimator::contacts_under(const Pose& pose) const {
  const double noise = noise_under(pose);
  const Views forward = views(), backward{forward.theirs, forward.own, forward.sided};
  const auto if_known = [&](const Views& some) { return knows_free_space_ ? &some : nullptr; };
  return {ContactStatistics(source_sample_, surfaces.target, if_known(forward), pose, noise),
          ContactStatistics(target_sample_, surfaces.source, if_known(backward), inverted(pose),
                            noise / problem.motion.scale_of(pose))};
}

Features SurfaceEstimator::features_from(const ContactStatistics& forward, const ContactStatistics& backward,
                                         const Pose& pose) const {
  const Surface &from = surfaces.source, &onto = surfaces.target;
  const double contacts = 1 + std::sqrt(forward.contacts * backward.contacts);
  const auto sources = static_cast<double>(source_sample_.surfels.size()),
             targets = static_cast<double>(target_sample_.surfels.size());
  const double per_source = static_cast<double>(from.surfels.size()) / sources,
               per_target = static_cast<double>(onto.surfels.size()) / targets;
  const ChosenViews chosen(forward.sight, backward.sight, views(), contacts);
  ContactTotals on_target, on_source;
  on_target.add(forward, chosen.own, chosen.theirs, 1, per_source), on_target.on_closed = onto.closed;
  on_source.add(backward, chosen.theirs, chosen.own, 1, per_target), on_source.on_closed = from.closed;

  Features features = shares_of_contacts(kind, on_target, on_source, 1);
  features.overlap = std::max(forward.contacts / sources, backward.contacts / targets);
  features.rmse = std::sqrt(forward.squared_heights / std::max(1.0, forward.contacts));
  features.inlier_distance = onto.voxel;
  features.redundancy = contacts - problem.motion.degrees_of_freedom();
  InformationMatrix hold = forward.agreement;
  const Likeness likeness = add_likeness(pose, hold);
  features.information = hold.motions(problem.motion, problem.shape_dimension).front().information;
  features.likeness = likeness.correlation;
  features.textured = likeness.support;
  features.contact_share = contacts / std::min(sources, targets);
  features.facets = std::sqrt(forward.facets * per_source * backward.facets * per_target);
  features.places = std::max(sources, targets) / std::min(sources, targets);
  features.off_model = features.models == 1 ? 1 - features.overlap : 0;
  if (problem.shape_dimension == 3 && (problem.source.shape.traced || problem.target.shape.traced))
    ++features.models;
  return features;
}

Features SurfaceEstimator::measure(const Pose& pose) const {
  const auto [forward, backward] = contacts_under(pose);
  Features features = features_from(forward, backward, pose);
  // The points can only lower the odds, and are slow to try.
  if (const double most = curve_points_ ? log_odds_of(features, options.calibration) : 0; most > 0)
    features.log_likelihood_ratio = curve_points_->log_odds(pose, most);
  return features;
}

}  // namespace pcl::concave
