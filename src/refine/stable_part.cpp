#include "refine/stable_part.h"

#include <algorithm>

#include "refine/plane_fit.h"
#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

/// In multiples of the noise: the residual of a contact that fits, and the median residual that no sensor's
/// distortion explains.
constexpr double kNoisesWithin = 2, kSharedResidual = 2.5;
/// Tukey's weight fades well before its tolerance, so a fit gets one this many times as wide.
constexpr double kFitWidth = 3;
/// Regions are fitted around so many places, and hold this share of the contacts.
constexpr std::size_t kRegions = 12;
constexpr double kRegionShare = 0.15;
/// A part holds this share of the contacts, and this many times more than the fit of the whole.
constexpr double kLeastPart = 0.25, kClearGain = 1.4;
/// Of the largest part. Which of two such parts has moved is anyone's guess.
constexpr double kAboutAsLarge = 0.85;

/// The median size of the part of the residuals that a contact does not share with the one before it.
double unshared_noise(const Contacts& contacts) {
  std::vector<double> differences;
  for (const int index : spaced_indices(contacts.size() - 1, kLargeSample)) {
    const Contact &one = contacts[index], &next = contacts[index + 1];
    differences.push_back(
        std::abs(one.residual - std::copysign(1.0F, one.normal.dot(next.normal)) * next.residual));
  }
  return median(std::move(differences)) / std::sqrt(2.0);
}

/// Fits poses near one to contacts that keep their partners.
class RegionFitter {
 public:
  RegionFitter(const Contacts& contacts, const Pose& pose, const Motion& motion, double tolerance)
      : contacts_(spaced_sample(contacts, kLargeSample)),
        pose_(pose),
        motion_(motion),
        tolerance_(tolerance) {
    Points places;
    for (const Contact& contact : contacts_) places.emplace_back(contact.place.cast<double>());
    spread_ = Spread(places);
  }

  const Contacts& contacts() const { return contacts_; }

  /// Fits the region around a contact, and then all others that agree with that. The score is their share.
  ScoredPose fit_around(const Contact& seed, double widest) const {
    constexpr int kNarrowings = 5, kGrowths = 6;
    Contacts region = contacts_;
    const auto end =
        region.begin() + static_cast<std::ptrdiff_t>(kRegionShare * static_cast<double>(region.size()));
    std::nth_element(region.begin(), end, region.end(), [&](const Contact& a, const Contact& b) {
      return (a.place - seed.place).squaredNorm() < (b.place - seed.place).squaredNorm();
    });
    region.erase(end, region.end());
    Pose pose = pose_;
    for (int step = 0; step < kNarrowings; ++step)
      pose = stepped(pose, region,
                     widest * std::pow(kFitWidth * tolerance_ / widest, step / (kNarrowings - 1.0)));
    for (int step = 0; step < kGrowths; ++step) pose = stepped(pose, contacts_, kFitWidth * tolerance_);
    return {pose, share_within(pose)};
  }

  /// Of the contacts that fit under `pose`, and do not under `unless`.
  double share_within(const Pose& pose, const std::optional<Pose>& unless = std::nullopt) const {
    const Eigen::Affine3f change = change_to(pose), other = change_to(unless.value_or(pose));
    const auto fits = [&](const Contact& contact) {
      return std::abs(residual_of(contact, change)) < tolerance_ &&
             !(unless && std::abs(residual_of(contact, other)) < tolerance_);
    };
    return static_cast<double>(std::count_if(contacts_.begin(), contacts_.end(), fits)) /
           static_cast<double>(contacts_.size());
  }

 private:
  Eigen::Affine3f change_to(const Pose& pose) const { return (pose * inverted(pose_)).cast<float>(); }

  static float residual_of(const Contact& contact, const Eigen::Affine3f& change) {
    return contact.residual + contact.normal.dot(change * contact.place - contact.place);
  }

  Pose stepped(const Pose& pose, const Contacts& contacts, double tolerance) const {
    const Eigen::Affine3f change = change_to(pose);
    PlaneFit fit(motion_, spread_.centroid, spread_.radius() + tolerance);
    for (const Contact& contact : contacts) {
      const float residual = residual_of(contact, change),
                  weight = robust_weight(residual / static_cast<float>(tolerance));
      if (weight > 0) fit.add(change * contact.place, contact.normal, residual, weight);
    }
    return fit.step(pose, false).value_or(pose);
  }

  Contacts contacts_;
  Pose pose_;
  const Motion& motion_;
  double tolerance_;
  Spread spread_;
};

}  // namespace

std::optional<StablePart> find_stable_part(const Contacts& contacts, const Pose& pose, const Motion& motion,
                                           const Control& control) {
  if (contacts.size() < kLargeSample / 2) return std::nullopt;
  const double noise = std::max(unshared_noise(contacts), kFloatRounding),
               residual = median_size(contacts, &Contact::residual);
  if (residual < kSharedResidual * noise) return std::nullopt;

  const RegionFitter fitter(contacts, pose, motion, kNoisesWithin * noise);
  const Contacts seeds = spaced_sample(fitter.contacts(), kRegions);
  std::vector<ScoredPose> fits(seeds.size());
  control.for_each(fits.size(), [&](std::size_t at) {
    fits[at] = fitter.fit_around(seeds[at], kFitWidth * kNoisesWithin * residual);
  });
  const ScoredPose best = fits[best_first(fits).front()];
  if (best.score < std::max(kLeastPart, kClearGain * fitter.share_within(pose))) return std::nullopt;

  for (ScoredPose& fit : fits) fit.score = fitter.share_within(fit.pose, best.pose);
  const ScoredPose& second = fits[best_first(fits).front()];
  return StablePart{best.pose, kFitWidth * kNoisesWithin * noise,
                    second.score > kAboutAsLarge * best.score ? std::optional(second.pose) : std::nullopt};
}

}  // namespace pcl::concave
