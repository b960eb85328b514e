#include "verify/contact_statistics.h"

#include <algorithm>

namespace pcl::concave {

double expected_residual(double sample_noise, const Surface& onto) {
  // As a multiple of the clouds' roughness, and its floor in voxels for noise-free clouds.
  constexpr double kNoiseFactor = 1.5, kLeastRoughness = 0.06;
  return std::max(kLeastRoughness * onto.voxel, kNoiseFactor * std::hypot(sample_noise, onto.noise));
}

ContactStatistics::ContactStatistics(const SurfelSample& samples, const Surface& onto,
                                     const std::vector<FreeSpace>& views, const Pose& pose, double noise)
    : agreement(pose.translation()) {
  const auto voxel = static_cast<float>(onto.voxel);
  ContactSumTerms terms{lane_pose(pose),
                        {},
                        voxel,
                        static_cast<float>(onto.reach),
                        Surface::kSideways * voxel,
                        static_cast<float>(noise),
                        {},
                        0,
                        {}};
  Eigen::Vector3f::Map(terms.origin) = pose.translation().cast<float>();
  Eigen::AlignedBox3f region = onto.bounds;
  for (const FreeSpace& view : views) {
    Eigen::Vector3f::Map(terms.eyes[terms.eye_count++]) = view.eye();
    region.extend(view.bounds());
  }
  terms.region = lane_box(region, onto.reach);
  thread_local std::vector<std::uint64_t> clear;
  ContactSums sums = sum_contacts(samples.columns, onto.table(), terms, clear);
  contacts = sums.contacts, outline = sums.outline, diverging = sums.diverging;
  squared_heights = sums.squared_heights, facets = sums.facets;
  agreement.add(sums);
  if (views.empty()) return;

  const Eigen::Affine3f move = pose.cast<float>();
  for (std::size_t block = 0; block < clear.size(); ++block) {
    for (std::uint64_t left = clear[block]; left != 0; left &= left - 1) {
      const std::size_t sample = block * SurfelColumns::kBlock + __builtin_ctzll(left);
      if (sample >= samples.surfels.size()) break;
      const Eigen::Vector3f moved = move * samples.surfels[sample].point;
      for (std::size_t at = 0; at < views.size(); ++at)
        sums.in_front[at] += views[at].saw_through(moved) ? 1 : 0;
    }
  }
  seen_through = *std::min_element(sums.in_front, sums.in_front + views.size());
}

void ContactTotals::add(const ContactStatistics& found, double area_per_sample) {
  contacts += area_per_sample * found.contacts;
  outline += area_per_sample * found.outline;
  agreement += area_per_sample * found.agreement.weight();
  diverging += area_per_sample * found.diverging;
  seen_through += area_per_sample * found.seen_through;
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
