#include "refine/stable_part.h"

#include <algorithm>

#include "refine/plane_fit.h"
#include "refine/weighing.h"
#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

/// Fits poses near one to contacts that keep their partners.
class RegionFitter {
 public:
  RegionFitter(const Contacts& given, const Pose& pose, const Motion& motion)
      : contacts(spaced_sample(given, 3 * kLargeSample / 5)),
        all_(spaced_sample(given, 3 * kLargeSample + 1)),
        pose_(pose),
        motion_(motion) {
    Points places;
    for (const Contact& contact : contacts) places.emplace_back(contact.place.cast<double>());
    spread_ = Spread(places);
  }

  /// Fits the region around a contact, and then all others that agree with that.
  ScoredPose fit_around(const Contact& seed) const {
    constexpr double kRegionShare = 0.15;
    constexpr int kRegionSteps = 4, kGrowths = 6;
    Contacts region = contacts;
    const auto end =
        region.begin() + static_cast<std::ptrdiff_t>(kRegionShare * static_cast<double>(region.size()));
    std::nth_element(region.begin(), end, region.end(), [&](const Contact& a, const Contact& b) {
      return (a.place - seed.place).squaredNorm() < (b.place - seed.place).squaredNorm();
    });
    region.erase(end, region.end());
    Pose pose = pose_;
    for (int step = 0; step < kRegionSteps; ++step) pose = stepped(pose, region, 0.5);
    for (int step = 0; step < kGrowths; ++step) pose = stepped(pose, contacts, kCoreShare);
    return {pose, -core_residual(under(pose, all_))};
  }

  /// The contacts that fit within `tolerance` under `pose`, and do not under `unless`.
  double count_within(double tolerance, const Pose& pose, const std::optional<Pose>& unless = {}) const {
    const Contacts own = under(pose, contacts), other = under(unless.value_or(pose), contacts);
    double count = 0;
    for (std::size_t at = 0; at < own.size(); ++at)
      count += scaled_size(own[at]) < tolerance && !(unless && scaled_size(other[at]) < tolerance) ? 1 : 0;
    return count;
  }

  const Contacts contacts;

 private:
  Contacts under(const Pose& pose, Contacts some) const {
    const Eigen::Affine3f change = (pose * inverted(pose_)).cast<float>();
    for (Contact& contact : some) {
      const Eigen::Vector3f place = change * contact.place;
      contact.residual += contact.normal.dot(place - contact.place);
      contact.place = place;
    }
    return some;
  }

  /// The tolerance follows the residual that a `share` of the contacts stay under.
  Pose stepped(const Pose& pose, const Contacts& some, double share) const {
    const Contacts moved = under(pose, some);
    const auto tolerance = static_cast<float>(Weighing::kTypicalTolerated * core_residual(moved, share));
    PlaneFit fit(motion_, spread_.centroid, spread_.radius() + tolerance);
    for (const Contact& contact : moved) {
      const float weight = contact.precision * robust_weight(scaled_size(contact) / tolerance);
      if (weight > 0) fit.add(contact.place, contact.normal, contact.residual, weight);
    }
    return fit.step(pose, false).value_or(pose);
  }

  /// A fit is judged on many more, since it can be made to suit a sample.
  Contacts all_;
  Pose pose_;
  const Motion& motion_;
  Spread spread_;
};

}  // namespace

bool shares_residuals(const Contacts& contacts) {
  // Noise puts half of the neighbours on one side, and among a thousand seldom this many.
  constexpr double kSameSide = 0.54;
  double same = 0;
  for (std::size_t at = 1; at < contacts.size(); ++at) {
    const Contact &one = contacts[at - 1], &next = contacts[at];
    same += one.residual * next.residual * one.normal.dot(next.normal) > 0 ? 1 : 0;
  }
  return contacts.size() >= kLargeSample / 2 && same > kSameSide * static_cast<double>(contacts.size());
}

StablePart find_stable_part(const Contacts& contacts, const Pose& pose, const Motion& motion,
                            const Control& control) {
  constexpr std::size_t kRegions = 10;
  // Of the largest part. Which of two such parts has moved is anyone's guess.
  constexpr double kAboutAsLarge = 0.85;
  const RegionFitter fitter(contacts, pose, motion);
  const Contacts seeds = spaced_sample(fitter.contacts, kRegions);
  std::vector<ScoredPose> fits(seeds.size());
  control.for_each(fits.size(), [&](std::size_t at) { fits[at] = fitter.fit_around(seeds[at]); });
  const ScoredPose best = fits[best_first(fits).front()];

  const double residual = -best.score, tolerance = Weighing::kTypicalTolerated * residual;
  for (ScoredPose& fit : fits) fit.score = fitter.count_within(tolerance, fit.pose, best.pose);
  const ScoredPose& second = fits[best_first(fits).front()];
  const bool is_rival = second.score > kAboutAsLarge * fitter.count_within(tolerance, best.pose);
  return {best.pose, residual, is_rival ? std::optional(second.pose) : std::nullopt};
}

}  // namespace pcl::concave
