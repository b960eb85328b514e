#include "verify/curve_points.h"

#include <algorithm>

#include "support/sampling.h"

#include "verify/inliers.h"

namespace pcl::concave {
namespace {

/// `radius` is that of the smaller cloud, in the units of `onto`.
double log_odds_on(const DenseSurface& from, const DenseSurface& onto, const Pose& pose, int freedom,
                   double radius) {
  std::vector<double> distances;
  // No point that is farther than half a radius can be an inlier.
  for (const Point& point : spaced_sample(from.points, kWholeSetSize))
    distances.push_back(std::min(radius / 2, onto.offset_of(pose * point).distance));
  std::sort(distances.begin(), distances.end());
  return choose_inliers(distances, freedom + 1, freedom, radius).log_odds;
}

}  // namespace

CurvePoints::CurvePoints(const SurfacePair& surfaces)
    : problem_(surfaces.problem),
      source_(dense_surface_of(problem_.source, surfaces.source, problem_)),
      target_(dense_surface_of(problem_.target, surfaces.target, problem_)) {}

double CurvePoints::log_odds(const Pose& pose, double enough) const {
  const double scale = problem_.motion.scale_of(pose);
  const double radius = std::min(scale * problem_.source.spread.radius(), problem_.target.spread.radius());
  const int freedom = problem_.motion.freedom_of_shapes(problem_.shape_dimension);
  const double forward = log_odds_on(*source_, *target_, pose, freedom, radius);
  if (forward > enough) return forward;
  return std::max(forward, log_odds_on(*target_, *source_, inverted(pose), freedom, radius / scale));
}

}  // namespace pcl::concave
