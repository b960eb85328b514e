#include "judge/surface_evidence.h"

#include <algorithm>

#include "judge/stiffness.h"

namespace pcl::concave {
namespace {

using Eigen::Vector3f;

constexpr std::size_t kProbes = 2000;
// Distances, in voxels. A probe is over the other surface if it is at most kAside beside its nearest surfel.
constexpr float kAside = 1.5F;
constexpr float kContactHeight = 1;
constexpr float kConflictHeight = 2;
/// The residual's scale, as a multiple of the clouds' roughness, and its floor for noise-free clouds.
constexpr double kNoiseFactor = 1.5;
constexpr double kLeastRoughness = 0.06;
/// A seed is still this far off, so a glance cannot ask for more.
constexpr double kGlanceNoise = 0.5;
/// Normals agree within about 30 degrees.
constexpr float kAgreeingCosine = 0.85F;
/// One part of conflict in ten costs a third of the score. Rankings change little from 2 to 8.
constexpr double kPurityPower = 4;
/// A rough pose causes conflicts of its own, so a glance is more lenient.
constexpr double kGlancePurityPower = 2;

// The verdict's thresholds. Scores are shares of the smaller surface, after the discounts.
/// Unrelated scans seldom agree on more than this.
constexpr double kFittingScore = 0.1;
/// A wrong pose that barely fits often leads by a good ratio, but seldom by this much. Scans that share a
/// third lead by more.
constexpr double kLeastLead = 0.04;
/// Any two rooms share a floor and a wall, so agreement that can slide has to cover more.
constexpr double kSlidingShare = 0.3;
/// Few wrong poses between similar rooms reach this.
constexpr double kDecisiveScore = 0.2;
/// Full overlap gives about 0.8, so no pose could beat this one by more than a tie.
constexpr double kUnbeatableScore = 0.55;
/// Of the probes in contact, true overlap has over half in agreement, and points in a volume a tenth.
constexpr double kLeastTightness = 0.35;
/// The least resistance to any motion, for each agreeing probe, that holds a pose.
constexpr double kLeastStiffness = 0.003;
/// A pose held this weakly scores half. True overlaps mostly have several times as much.
constexpr double kHalfStiffness = 0.007;

/// What one cloud's probes find on the other's surface.
struct Tally {
  Tally(const Surfels& probes, const Surface& onto, const Pose& pose, double noise, Stiffness* stiffness) {
    const Eigen::Affine3f move = pose.cast<float>();
    const Eigen::Matrix3f turn = normal_map(pose).cast<float>();
    const auto voxel = static_cast<float>(onto.voxel);
    const auto exponent = static_cast<float>(-0.5 / (noise * noise));
    for (const Surfel& probe : probes) {
      const Vector3f moved = move * probe.point;
      const Surfel* partner = onto.near(moved, static_cast<float>(onto.reach));
      if (partner == nullptr) continue;
      const Vector3f offset = moved - partner->point;
      const float height = std::abs(offset.dot(partner->normal));
      if (offset.squaredNorm() - height * height > kAside * kAside * voxel * voxel) continue;
      if (height > kConflictHeight * voxel && !partner->on_border) ++conflicts;
      if (height > kContactHeight * voxel) continue;
      ++contacts;
      squared_heights += height * height;

      Vector3f normal = (turn * probe.normal).normalized();
      if (normal.dot(partner->normal) < 0) normal = -normal;
      if (normal.dot(partner->normal) < kAgreeingCosine) continue;
      const Vector3f mean_normal = (normal + partner->normal).normalized();
      const float residual = mean_normal.dot(offset);
      const float weight = std::exp(exponent * residual * residual);
      agreement += weight;
      normal_scatter.noalias() += (weight * mean_normal) * mean_normal.transpose();
      if (stiffness != nullptr) stiffness->add(moved, normal, partner->normal, weight);
    }
  }

  /// From 0 if the agreeing normals are parallel to 1 if they point every way alike.
  double variety(int dimension) const {
    if (agreement <= 0) return 0;
    const Eigen::Matrix3d scatter = normal_scatter.cast<double>() / agreement;
    const double volume =
        dimension == 2 ? scatter.topLeftCorner<2, 2>().determinant() : scatter.determinant();
    constexpr double kLeastVolume = 1e-6;  // Keeps a perfect plane's score from vanishing.
    return dimension * std::pow(std::max(kLeastVolume, volume), 1.0 / dimension);
  }

  double agreement = 0, conflicts = 0, contacts = 0, squared_heights = 0;
  Eigen::Matrix3f normal_scatter = Eigen::Matrix3f::Zero();
};

double without_conflict(double agreement, double conflicts, double power) {
  return agreement * std::pow(agreement / (agreement + conflicts + 1), power);
}

}  // namespace

SurfaceEvidence::SurfaceEvidence(const SurfacePair& surfaces)
    : source_(surfaces.source),
      target_(surfaces.target),
      few_probes_(surfaces.few_probes.surfels),
      motion_(surfaces.clouds.motion),
      dimension_(surfaces.clouds.shape_dimension) {
  const std::size_t smaller = std::min(source_.surfels.size(), target_.surfels.size());
  source_probes_ = source_.probes(kProbes * source_.surfels.size() / smaller);
  target_probes_ = target_.probes(kProbes * target_.surfels.size() / smaller);
}

double SurfaceEvidence::glance(const Pose& pose) const {
  const Tally tally(few_probes_, target_, pose, kGlanceNoise * target_.voxel, nullptr);
  // The scale makes up for the missing tally from the target's side, which penalises shrinking.
  return motion_.scale_of(pose) * std::sqrt(tally.variety(dimension_)) *
         without_conflict(tally.agreement, tally.conflicts, kGlancePurityPower);
}

Candidate SurfaceEvidence::assess(const Pose& pose) const {
  const double scale = motion_.scale_of(pose);
  const double noise = std::max(kLeastRoughness * target_.voxel,
                                kNoiseFactor * std::hypot(scale * source_.noise, target_.noise));
  Stiffness stiffness(pose.translation());
  const Tally forward(source_probes_, target_, pose, noise, &stiffness);
  const Tally backward(target_probes_, source_, inverted(pose), noise / scale, nullptr);
  // A shrunken source agrees with little of the target, which the geometric mean punishes.
  const double agreement = std::sqrt(forward.agreement * backward.agreement);
  const double share =
      without_conflict(agreement, (forward.conflicts + backward.conflicts) / 2, kPurityPower) /
      static_cast<double>(std::min(source_probes_.size(), target_probes_.size()));

  Candidate candidate;
  candidate.pose = pose;
  const double hold = stiffness.weakest(dimension_, motion_.rotation_axes());
  candidate.pinned = hold > kLeastStiffness;
  const double counted_hold = std::max(hold, kLeastStiffness / 2);  // Poses that slide still need an order.
  candidate.score = share * counted_hold / (counted_hold + kHalfStiffness);
  candidate.least_lead = kLeastLead;
  candidate.fits = (candidate.score > kFittingScore || share > kSlidingShare) &&
                   agreement > kLeastTightness * std::sqrt(forward.contacts * backward.contacts);
  candidate.decisive = candidate.fits && candidate.pinned && candidate.score > kDecisiveScore;
  candidate.unbeatable = candidate.decisive && candidate.score > kUnbeatableScore;
  candidate.overlap = std::max(forward.contacts / static_cast<double>(source_probes_.size()),
                               backward.contacts / static_cast<double>(target_probes_.size()));
  candidate.rmse = std::sqrt(forward.squared_heights / std::max(1.0, forward.contacts));
  candidate.inlier_distance = kContactHeight * target_.voxel;
  return candidate;
}

}  // namespace pcl::concave
