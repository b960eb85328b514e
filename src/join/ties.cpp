#include "join/ties.h"

#include "decide/hypothesis.h"
#include "decide/thresholds.h"
#include "verify/contact_statistics.h"

namespace pcl::concave {
namespace {

/// The errors of neighbouring contacts are alike, so two scans that overlap wholly say as much as so many
/// points.
constexpr double kIndependentContacts = 30;
/// With a smaller share of a scan in contact, a refinement can slide off.
constexpr double kLeastShare = 0.05;

}  // namespace

Matrix7 even_information(double radius, double deviation) {
  Vector7 levers = Vector7::Constant(radius * radius);
  levers.segment<3>(3).setOnes();
  return (levers / (deviation * deviation)).asDiagonal();
}

Constraint tie_at(const ScanSet& scans, const ScanPair& pair, const Pose& pose) {
  const SharedSketch source = scans.open(pair.first), target = scans.open(pair.second);
  const Surface& surface = target->surface;
  const double scale = scale_of(pose), voxel = std::max(scale * source->voxel, surface.voxel);
  Constraint tie{pair.first, pair.second, pose};
  const double precision = kIndependentContacts / static_cast<double>(source->sample.surfels.size()) /
                           std::pow(expected_residual(scale * source->noise, surface), 2);
  const Eigen::Affine3f move = pose.cast<float>();
  for (const Surfel& sample : source->sample.surfels) {
    const Eigen::Vector3f place = move * sample.point;
    const Surfel* partner = surface.near(place, Surface::kSideways * static_cast<float>(surface.voxel));
    if (partner == nullptr ||
        std::abs(partner->normal.dot(move.linear() * sample.normal)) < scale * kAgreeingCosine)
      continue;
    const float weight =
        robust_weight(partner->normal.dot(place - partner->point) / static_cast<float>(surface.voxel));
    const Vector7 slope = slope_of(place.cast<double>(), partner->normal.cast<double>());
    tie.information += precision * weight * slope * slope.transpose();
  }
  // Even along a corridor, the pose is good to a few voxels.
  constexpr double kLoosest = 4;
  tie.information += even_information(scale * source->radius(), kLoosest * voxel);
  return tie;
}

std::optional<std::pair<Constraint, Comparison>> tie_near(const ScanSet& scans, const ScanPair& pair,
                                                          const Pose& pose) {
  if (!scans[pair.first].is_surface && !scans[pair.second].is_surface) return std::nullopt;
  const SharedSketch source = scans.open(pair.first), target = scans.open(pair.second);
  const SketchPair both(*source, *target, scans.motion);
  if (both.share_met(pose) < kLeastShare) return std::nullopt;
  const Hypothesis start{pose, both.measure(pose).features};
  const Pose refined = both.refine(pose, start.is_constrained() ? Refinement::Full : Refinement::Damped);
  const Comparison comparison = both.measure(refined);
  const Hypothesis fitted{refined, comparison.features};
  if (!fitted.fits() || fitted.is_contradicted() || fitted.features.overlap < kLeastShare ||
      fitted.features.opposed >= kMostOpposed)
    return std::nullopt;
  return std::pair(tie_at(scans, pair, refined), comparison);
}

}  // namespace pcl::concave
