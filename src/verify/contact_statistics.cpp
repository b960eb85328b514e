#include "verify/contact_statistics.h"

#include <algorithm>

namespace pcl::concave {

double expected_residual(double sample_noise, const Surface& onto) {
  // As a multiple of the clouds' roughness, and its floor in voxels for noise-free clouds.
  constexpr double kNoiseFactor = 1.5, kLeastRoughness = 0.06;
  return std::max(kLeastRoughness * onto.voxel, kNoiseFactor * std::hypot(sample_noise, onto.noise));
}

ContactStatistics::ContactStatistics(const SurfelSample& samples, const Surface& onto, const Views* views,
                                     const Pose& pose, double noise)
    : agreement(pose.translation()) {
  const auto voxel = static_cast<float>(onto.voxel);
  ContactSumTerms terms{
      lane_pose(pose),           {}, voxel, static_cast<float>(onto.reach), Surface::kSideways * voxel,
      static_cast<float>(noise), {}};
  Eigen::Vector3f::Map(terms.origin) = pose.translation().cast<float>();
  Eigen::AlignedBox3f region = onto.bounds;
  if (views != nullptr) {
    for (const FreeSpace& view : views->theirs) region.extend(view.bounds());
  }
  terms.region = lane_box(region, onto.reach);
  thread_local std::vector<Landed> landed;
  const ContactSums sums =
      sum_contacts(samples.columns, onto.table(), terms, views != nullptr ? &landed : nullptr);
  contacts = sums.contacts, outline = sums.outline, diverging = sums.diverging;
  squared_heights = sums.squared_heights, facets = sums.facets;
  agreement.add(sums);
  if (views != nullptr) sight = SightStatistics(samples, landed, onto, *views, pose);
}

void ContactTotals::add(const ContactStatistics& found, int own, int theirs, double area_per_sample,
                        double surfels) {
  contacts += area_per_sample * found.contacts;
  outline += area_per_sample * found.outline;
  agreement += area_per_sample * found.agreement.weight();
  diverging += area_per_sample * found.diverging;
  const SightStatistics& sight = found.sight;
  seen_through += area_per_sample * sight.seen_through[theirs];
  facets_seen_through += surfels * sight.facets_seen_through[theirs];
  opposed += area_per_sample * found.contacts * sight.opposed[own][theirs];
  beyond += area_per_sample * found.contacts * sight.beyond;
}

Features shares_of_contacts(DataKind kind, const ContactTotals& forward, const ContactTotals& backward,
                            double sample) {
  // More outline than this coincides only if it is the scanner's own pattern, such as a lidar's rings. A
  // closed model has none to offer, and is not held to that.
  constexpr double kMostOutline = 0.1;
  // A shrunken source touches little of the target, which the geometric mean punishes.
  const double contacts = sample + std::sqrt(forward.contacts * backward.contacts);
  const auto per_contact = [&](double ContactTotals::*count) {
    return (forward.*count + backward.*count) / (2 * contacts);
  };
  Features features{kind};
  features.models = (forward.on_closed ? 1 : 0) + (backward.on_closed ? 1 : 0);
  features.agreement = std::sqrt(forward.agreement * backward.agreement) / contacts;
  features.seen_through = per_contact(&ContactTotals::seen_through);
  features.facets_seen_through = forward.facets_seen_through + backward.facets_seen_through;
  features.opposed = per_contact(&ContactTotals::opposed);
  features.beyond = per_contact(&ContactTotals::beyond);
  features.outline =
      features.models > 0 ? kMostOutline : std::min(per_contact(&ContactTotals::outline), kMostOutline);
  // The far side of a closed model lies behind a scan of its near side, which is no fault. The scan of a
  // whole room is closed too.
  features.diverging = features.models == 0 ? per_contact(&ContactTotals::diverging)
                                            : std::min(forward.on_closed ? forward.diverging : HUGE_VAL,
                                                       backward.on_closed ? backward.diverging : HUGE_VAL) /
                                                  contacts;
  return features;
}

}  // namespace pcl::concave
