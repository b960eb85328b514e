#include "prepare/surface_pair.h"

#include <algorithm>
#include <utility>

#include "prepare/viewpoints.h"

namespace pcl::concave {
namespace {

/// Patches of random points are thicker than these, in 2D and in 3D, and those of noisy scans thinner.
constexpr double kThickestCurve = 0.36;
constexpr double kThickestSurface = 0.62;

constexpr std::size_t kFewProbes = 200;
constexpr std::size_t kManyProbes = 1000;

std::vector<View> views_of(const Surface& surface, const Cloud& cloud, const CloudPair& clouds) {
  std::vector<View> views;
  for (const Eigen::Vector3f& eye :
       find_viewpoints(surface, cloud.viewpoint, clouds.shape_dimension, clouds.control))
    views.emplace_back(surface, eye, clouds.shape_dimension);
  return views;
}

}  // namespace

SurfacePair::SurfacePair(const CloudPair& pair)
    : clouds(pair), sizes(pair.source, pair.target, pair.motion, pair.shape_dimension, pair.control) {
  std::array<Surface, 2> surfaces =
      make_surfaces({&pair.source, &pair.target}, {sizes.fine / sizes.likely_scale, sizes.fine},
                    pair.shape_dimension, pair.control);
  source = std::move(surfaces[0]);
  target = std::move(surfaces[1]);
  few_probes = Probes(source.probes(kFewProbes));
  many_probes = Probes(source.probes(kManyProbes));
}

bool SurfacePair::look_around() {
  if (std::exchange(looked_around_, true)) return false;
  source_views = views_of(source, clouds.source_cloud, clouds);
  target_views = views_of(target, clouds.target_cloud, clouds);
  return true;
}

void SurfacePair::look_closer() {
  look_around();
  if (source_detail) return;
  source_detail =
      std::make_unique<Detail>(clouds.source_cloud, source, clouds.shape_dimension, clouds.control);
  target_detail =
      std::make_unique<Detail>(clouds.target_cloud, target, clouds.shape_dimension, clouds.control);
}

bool SurfacePair::is_thin(Thin required) const {
  const double thickest = clouds.shape_dimension == 2 ? kThickestCurve : kThickestSurface;
  // The two faces of a sheet look thick together.
  const auto is_mostly_thin = [&](const Points& points, const Surface& surface) {
    return surface.thickness <= thickest ||
           (clouds.shape_dimension == 3 && find_layers(points, surface, 2 * surface.reach).gap > 0);
  };
  if (required == Thin::Most)
    return is_mostly_thin(clouds.source, source) && is_mostly_thin(clouds.target, target);
  if (required == Thin::NearlyAll)
    return std::max(source.clutter_thickness, target.clutter_thickness) <= thickest;
  return true;
}

}  // namespace pcl::concave
