#include "verdict/surface_evidence.h"


namespace pcl::concave {
namespace {

using Eigen::Vector3f;

struct Tally {
  double support = 0, conflict = 0, inliers = 0, squares = 0;
  Eigen::Matrix3f normals = Eigen::Matrix3f::Zero();
};

Tally tally(const Surfels& probes, const Surface& onto, const Pose& pose, double scale, double sigma) {
  const Eigen::Affine3f move = pose.cast<float>();
  const Eigen::Matrix3f turn = (pose.linear() / scale).cast<float>();
  const float voxel = onto.voxel;
  Tally sums;
  for (const Surfel& probe : probes) {
    const Vector3f moved = move * probe.point;
    const Surfel* partner = onto.near(moved, onto.reach);
    if (partner == nullptr) continue;
    const Vector3f offset = moved - partner->point;
    const Vector3f normal = turn * probe.normal;
    const float agreement = normal.dot(partner->normal);
    const float height = std::abs(offset.dot(partner->normal));
    const float aside = offset.squaredNorm() - height * height;
    if (aside > 2.25F * voxel * voxel) continue;
    const Vector3f mean_normal = (partner->normal + std::copysign(1.0F, agreement) * normal).normalized();
    const float residual = mean_normal.dot(offset) / sigma;
    if (std::abs(agreement) > 0.85F && height < voxel) {
      const float g = std::exp(-0.5F * residual * residual);
      sums.support += g;
      sums.normals += g * mean_normal * mean_normal.transpose();
    }
    if (height < voxel) {
      sums.inliers += 1;
      sums.squares += height * height;
    } else if (!partner->on_border) {
      sums.conflict += 1;
    }
  }
  return sums;
}

}  // namespace

SurfaceEvidence::SurfaceEvidence(const Surface& source, const Surface& target, const Motion& motion,
                                 int shape_dimension)
    : source_(source), target_(target), motion_(motion), dimension_(shape_dimension),
      source_probes_(source.probes(3000)), target_probes_(target.probes(3000 * target.surfels.size() / source.surfels.size() + 1)) {}

double SurfaceEvidence::glance(const Surfels& probes, const Pose& pose) const {
  const Tally t = tally(probes, target_, pose, motion_.scale_of(pose), 0.5 * target_.voxel);
  return (t.support - 0.5 * t.conflict) * motion_.scale_of(pose);
}

Candidate SurfaceEvidence::assess(const Pose& pose) const {
  const double scale = motion_.scale_of(pose);
  const double sigma = std::max(0.1 * target_.voxel, 1.5 * std::hypot(scale * source_.noise, target_.noise));
  const Tally a = tally(source_probes_, target_, pose, scale, sigma);
  const Tally b = tally(target_probes_, source_, pose.inverse(), 1 / scale, sigma / scale);
  Candidate candidate;
  candidate.pose = pose;
  const double support = 2 * std::sqrt(a.support * b.support);
  const double conflict = a.conflict + b.conflict;
  candidate.score = support * std::pow(support / (support + conflict + 1), 3.0);
  candidate.overlap = std::max(a.inliers / source_probes_.size(), b.inliers / target_probes_.size());
  candidate.rmse = std::sqrt(a.squares / std::max(1.0, a.inliers));
  candidate.inlier_distance = target_.voxel;
  candidate.fits = conflict < 0.2 * support && candidate.overlap > 0.1;
  candidate.pinned = true;
  candidate.decisive = conflict < 0.1 * support && candidate.overlap > 0.3;
  return candidate;
}

}  // namespace pcl::concave
