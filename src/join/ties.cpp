#include "join/ties.h"

#include "decide/hypothesis.h"
#include "join/group_pair.h"
#include "verify/contact_statistics.h"

namespace pcl::concave {
namespace {

/// The errors of neighbouring contacts are alike, so two scans that overlap wholly say as much as so many
/// points.
constexpr double kIndependentContacts = 30;
/// With a smaller share of a scan in contact, a refinement can slide off.
constexpr double kLeastShare = 0.05;

/// Of a point-to-plane residual, to a small motion.
Vector6 slope_of(const Point& place, const Point& normal) {
  Vector6 slope;
  slope << place.cross(normal), normal;
  return slope;
}

}  // namespace

Constraint tie_at(const ScanSet& scans, const ScanPair& pair, const Pose& pose) {
  const Sketch &source = scans[pair.first], &target = scans[pair.second];
  const double voxel = std::max(source.surface.voxel, target.surface.voxel);
  Constraint tie{pair.first, pair.second, pose};
  const double precision = kIndependentContacts / static_cast<double>(source.sample.surfels.size()) /
                           std::pow(expected_residual(source.surface.noise, target.surface), 2);
  for (const Contact& contact : contacts_between(source, target, pose, 1)) {
    const Vector6 slope = slope_of(contact.place.cast<double>(), contact.normal.cast<double>());
    tie.information += precision * contact.weight * slope * slope.transpose();
  }
  // Even along a corridor, the pose is good to a few voxels.
  constexpr double kLoosest = 4;
  Vector6 weakest;
  weakest << Point::Constant(std::pow(source.spread.radius(), 2)), Point::Ones();
  tie.information.diagonal() += weakest / std::pow(kLoosest * voxel, 2);
  return tie;
}

std::optional<Constraint> tie_near(const ScanSet& scans, const ScanPair& pair, const Pose& pose) {
  const Sketch &source = scans[pair.first], &target = scans[pair.second];
  if (!source.is_surface && !target.is_surface) return std::nullopt;
  const auto touches = [&](const Pose& tried, double voxels) {
    return static_cast<double>(contacts_between(source, target, tried, voxels).size()) >
           kLeastShare * static_cast<double>(source.sample.surfels.size());
  };
  if (!touches(pose, 2)) return std::nullopt;
  const PlacedScans from = {{&source, Pose::Identity()}}, onto = {{&target, Pose::Identity()}};
  const GroupPair both(from, onto, scans.motion);
  const Hypothesis start{pose, both.measure(pose)};
  const Pose refined = both.refine(pose, !start.is_constrained());
  const Hypothesis fitted{refined, both.measure(refined)};
  if (!fitted.fits() || fitted.is_contradicted() || !touches(refined, 1)) return std::nullopt;
  return tie_at(scans, pair, refined);
}

}  // namespace pcl::concave
