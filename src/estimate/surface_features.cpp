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
  return problem.motion.scale_of(pose) * std::sqrt(found.agreement.variety(problem.shape_dimension)) *
         agreement * std::pow(agreement / (agreement + found.diverging + 1), 2);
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
  return {ContactStatistics(source_sample_, surfaces.target, *target_views_, pose, noise),
          ContactStatistics(target_sample_, surfaces.source, *source_views_, inverted(pose),
                            noise / problem.motion.scale_of(pose))};
}

Features SurfaceEstimator::features_from(const ContactStatistics& forward, const ContactStatistics& backward,
                                         const Pose& pose) const {
  const Surface &from = surfaces.source, &onto = surfaces.target;
  // A shrunken source touches little of the target, which the geometric mean punishes.
  const double contacts = 1 + std::sqrt(forward.contacts * backward.contacts);
  const auto per_contact = [&](double ContactStatistics::*count) {
    return (forward.*count + backward.*count) / (2 * contacts);
  };
  const auto sources = static_cast<double>(source_sample_.surfels.size()),
             targets = static_cast<double>(target_sample_.surfels.size());
  const bool on_model = from.closed != onto.closed;

  Features features{kind};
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
  features.facets = std::sqrt(forward.facets * static_cast<double>(from.surfels.size()) / sources *
                              backward.facets * static_cast<double>(onto.surfels.size()) / targets);
  features.places = std::max(sources, targets) / std::min(sources, targets);
  const auto is_model = [&](const Surface& surface, const Scan& scan) {
    return surface.closed || (problem.shape_dimension == 3 && scan.shape.traced) ? 1 : 0;
  };
  features.models = is_model(from, problem.source) + is_model(onto, problem.target);
  features.agreement = std::sqrt(forward.agreement.weight() * backward.agreement.weight()) / contacts;
  features.outline = from.closed || onto.closed
                         ? kMostOutline
                         : std::min(per_contact(&ContactStatistics::outline), kMostOutline);
  // The far side of a closed model lies behind a scan of its near side, which is no fault.
  // The scan of a whole room is closed too.
  features.diverging = from.closed || onto.closed ? std::min(onto.closed ? forward.diverging : HUGE_VAL,
                                                             from.closed ? backward.diverging : HUGE_VAL) /
                                                        contacts
                                                  : per_contact(&ContactStatistics::diverging);
  features.seen_through = per_contact(&ContactStatistics::seen_through);
  features.off_model = on_model ? 1 - features.overlap : 0;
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
