#include "problem/surface_pair.h"

#include <algorithm>
#include <utility>

#include "surface/viewpoints.h"

namespace pcl::concave {
namespace {

/// Patches of random points are thicker than these, in 2D and in 3D, and those of noisy scans thinner.
constexpr double kThickestCurve = 0.36;
constexpr double kThickestSurface = 0.62;

constexpr std::size_t kCoarseSample = 200;

std::vector<FreeSpace> views_of(const Surface& surface, const Scan& cloud, const Problem& problem) {
  return *surface.derived.get({}, [&] {
    const std::vector<Eigen::Vector3f> eyes =
        find_viewpoints(surface, cloud.viewpoint, problem.shape_dimension, problem.control);
    std::vector<FreeSpace> views(eyes.size());
    problem.control.for_each(eyes.size(), [&](std::size_t at) {
      views[at] = FreeSpace(surface, eyes[at], problem.shape_dimension);
    });
    return views;
  });
}

}  // namespace

SurfacePair::SurfacePair(const Problem& pair)
    : problem(pair),
      sizes(pair),
      shared(surfaces_of({&pair.source, &pair.target}, {sizes.fine / sizes.likely_scale, sizes.fine},
                         pair.shape_dimension, pair.control)),
      source(*shared[0]),
      target(*shared[1]),
      coarse_sample(source.sample(kCoarseSample)),
      fine_sample(source.sample(kLargeSample)) {}

Sheet SurfacePair::sheet_within(bool of_target, double depth) const {
  const Scan& cloud = of_target ? problem.target : problem.source;
  const Surface& surface = of_target ? target : source;
  depth = on_ladder(depth);
  return *surface.derived.get({depth}, [&] { return find_sheet_faces(cloud.points, surface, depth); });
}

std::shared_ptr<const DenseSurface> SurfacePair::detail_of(bool of_target) const {
  const Scan& cloud = of_target ? problem.target : problem.source;
  const Surface& surface = of_target ? target : source;
  // A patch of full resolution is no use unless each voxel holds several.
  const std::size_t fewest = 4 * surface.surfels.size();
  const auto make = [&] {
    return DenseSurface(cloud, fewest, kMostDensePoints, problem.shape_dimension,
                        DenseSurface::Fitting::AtOnce, problem.control);
  };
  return surface.derived.get({}, make);
}

bool SurfacePair::look_around() {
  if (std::exchange(looked_around_, true)) return false;
  source_views = views_of(source, problem.source, problem);
  target_views = views_of(target, problem.target, problem);
  return true;
}

void SurfacePair::look_closer() {
  look_around();
  if (source_detail) return;
  source_detail = detail_of(false);
  target_detail = detail_of(true);
}

bool SurfacePair::is_thin(Thin required) const {
  const double thickest = problem.shape_dimension == 2 ? kThickestCurve : kThickestSurface;
  // The two faces of a sheet look thick together.
  const auto is_mostly_thin = [&](bool of_target) {
    const Surface& surface = of_target ? target : source;
    return surface.thickness <= thickest ||
           (problem.shape_dimension == 3 && sheet_within(of_target, 2 * surface.reach).gap > 0);
  };
  if (required == Thin::Most) return is_mostly_thin(false) && is_mostly_thin(true);
  if (required == Thin::NearlyAll)
    return std::max(source.clutter_thickness, target.clutter_thickness) <= thickest;
  return true;
}

}  // namespace pcl::concave
