#include "refine/stable_part.h"

#include <algorithm>

#include "refine/plane_fit.h"
#include "refine/weighing.h"
#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

/// Contacts that keep their partners, so that each residual is linear in a change of the pose.
class HeldContacts {
 public:
  HeldContacts(Contacts given, const Pose& pose)
      : contacts(std::move(given)), undo_(inverted(pose)), terms_(contacts.size(), kTerms) {
    for (int at = 0; at < terms_.rows(); ++at) {
      const Contact& contact = contacts[at];
      const Eigen::Vector3f normal = std::sqrt(contact.precision) * contact.normal;
      for (int entry = 0; entry < kTerms - 1; ++entry)
        terms_(at, entry) = normal(entry % 3) * (entry < 9 ? contact.place(entry / 3) : 1);
      terms_(at, kTerms - 1) = std::sqrt(contact.precision) * contact.residual;
    }
  }

  /// Signed, and scaled as scaled_size() is.
  Eigen::ArrayXf residuals_under(const Pose& pose) const {
    const Eigen::Matrix<float, 3, 4> change =
        ((pose * undo_).affine() - Pose::Identity().affine()).cast<float>();
    Eigen::ArrayXf residuals = terms_.col(kTerms - 1);
    for (int entry = 0; entry < kTerms - 1; ++entry) residuals += change(entry) * terms_.col(entry);
    return residuals;
  }

  const Contacts contacts;

 private:
  /// One for each entry of the change, and the residual without it.
  static constexpr int kTerms = 13;
  Pose undo_;
  Eigen::ArrayXXf terms_;
};

double core_of(const Eigen::ArrayXf& residuals, double share) {
  std::vector<float> sizes(residuals.size());
  Eigen::ArrayXf::Map(sizes.data(), residuals.size()) = residuals.abs();
  return core_residual(std::move(sizes), share);
}

/// Fits poses near the one that some contacts were found under.
class RegionFitter {
 public:
  RegionFitter(const Contacts& given, const Pose& pose, const Motion& motion)
      : sample(spaced_sample(given, 3 * kLargeSample / 5), pose),
        all_(spaced_sample(given, 3 * kLargeSample + 1), pose),
        pose_(pose),
        motion_(motion) {
    Points places;
    for (const Contact& contact : sample.contacts) places.emplace_back(contact.place.cast<double>());
    spread_ = Spread(places);
  }

  /// Fits the region around a contact, and then all others that agree with that.
  ScoredPose fit_around(const Contact& seed) const {
    constexpr double kRegionShare = 0.15;
    constexpr int kRegionSteps = 4, kGrowths = 6;
    const auto distance_of = [&](const Contact& contact) {
      return (contact.place - seed.place).squaredNorm();
    };
    std::vector<float> distances(sample.contacts.size());
    std::transform(sample.contacts.begin(), sample.contacts.end(), distances.begin(), distance_of);
    const float farthest = ranked_value(
        distances, static_cast<std::size_t>(kRegionShare * static_cast<double>(distances.size())));
    Contacts nearest;
    std::copy_if(sample.contacts.begin(), sample.contacts.end(), std::back_inserter(nearest),
                 [&](const Contact& contact) { return distance_of(contact) <= farthest; });
    const HeldContacts region(std::move(nearest), pose_);
    Pose pose = pose_;
    for (int step = 0; step < kRegionSteps; ++step) pose = stepped(pose, region, 0.5);
    for (int step = 0; step < kGrowths; ++step) pose = stepped(pose, sample, kCoreShare);
    return {pose, -core_of(all_.residuals_under(pose), kCoreShare)};
  }

  const HeldContacts sample;

 private:
  /// The tolerance follows the residual that a `share` of the contacts stay under.
  Pose stepped(const Pose& pose, const HeldContacts& some, double share) const {
    const Eigen::ArrayXf residuals = some.residuals_under(pose);
    const auto tolerance = static_cast<float>(Weighing::kTypicalTolerated * core_of(residuals, share));
    PlaneFit fit(motion_, spread_.centroid, spread_.radius() + tolerance);
    for (int at = 0; at < residuals.size(); ++at) {
      const Contact& contact = some.contacts[at];
      fit.add(contact.place, contact.normal, residuals(at) / std::sqrt(contact.precision),
              contact.precision * robust_weight(residuals(at) / tolerance));
    }
    return fit.step(pose, false).value_or(pose);
  }

  /// A fit is judged on many more, since it can be made to suit a sample.
  HeldContacts all_;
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
  const Contacts seeds = spaced_sample(fitter.sample.contacts, kRegions);
  std::vector<ScoredPose> fits(seeds.size());
  control.for_each(fits.size(), [&](std::size_t at) { fits[at] = fitter.fit_around(seeds[at]); });
  const ScoredPose best = fits[best_first(fits).front()];

  const double residual = -best.score, tolerance = Weighing::kTypicalTolerated * residual;
  const auto fitted_by = [&](const Pose& each) -> Eigen::ArrayX<bool> {
    return fitter.sample.residuals_under(each).abs() < static_cast<float>(tolerance);
  };
  const Eigen::ArrayX<bool> of_best = fitted_by(best.pose);
  for (ScoredPose& fit : fits) fit.score = static_cast<double>((fitted_by(fit.pose) && !of_best).count());
  const ScoredPose& second = fits[best_first(fits).front()];
  const bool is_rival = second.score > kAboutAsLarge * static_cast<double>(of_best.count());
  return {best.pose, residual, is_rival ? std::optional(second.pose) : std::nullopt};
}

}  // namespace pcl::concave
