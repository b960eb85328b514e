#include "verify/curve_points.h"

#include <algorithm>

#include "neighbours/voxels.h"
#include "surface/disc_surface.h"
#include "verify/inliers.h"

namespace pcl::concave {
namespace {

/// `radius` is that of the smaller cloud, in the units of `onto`.
double log_odds_on(const DenseSurface& from, const DenseSurface& onto, const Pose& pose, int freedom,
                   double radius) {
  constexpr std::size_t kMostLaid = 300;
  // In radii. No farther point can be an inlier.
  constexpr double kReach = 0.5;
  std::vector<double> distances;
  for (const int index : spaced_indices(from.points.size(), kMostLaid)) {
    const Point place = pose * from.points[index];
    const Patch* patch = onto.near(place, kReach * radius);
    distances.push_back(kReach * radius);
    if (patch == nullptr) continue;
    const Eigen::Vector3f offset = place.cast<float>() - patch->surfel.point;
    const float height = offset.dot(patch->surfel.normal);
    const float along = (offset - height * patch->surfel.normal).norm();
    distances.back() = std::hypot(height, std::max(0.0F, along - DiscSurface::kDiscShare * patch->radius));
  }
  std::sort(distances.begin(), distances.end());
  return choose_inliers(distances, freedom + 1, freedom, radius).log_odds;
}

}  // namespace

CurvePoints::CurvePoints(const SurfacePair& surfaces)
    : clouds_(surfaces.clouds), source_(surfaces.detail_of(false)), target_(surfaces.detail_of(true)) {}

double CurvePoints::log_odds(const Pose& pose, double enough) const {
  const double scale = clouds_.motion.scale_of(pose);
  const double radius =
      std::min(scale * clouds_.source_cloud.spread.radius(), clouds_.target_cloud.spread.radius());
  const int freedom = clouds_.motion.freedom_of_shapes(clouds_.shape_dimension);
  const double forward = log_odds_on(*source_, *target_, pose, freedom, radius);
  if (forward > enough) return forward;
  return std::max(forward, log_odds_on(*target_, *source_, inverted(pose), freedom, radius / scale));
}

}  // namespace pcl::concave
