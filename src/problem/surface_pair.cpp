#include "problem/surface_pair.h"

#include <algorithm>

#include "surface/solid.h"
#include "surface/viewpoints.h"

namespace pcl::concave {
namespace {

Sheet sheet_of(const Scan& scan, const Surface& surface, double depth) {
  depth = on_ladder(depth);
  return *surface.derived.get({depth}, [&] { return find_sheet_faces(scan.points, surface, depth); });
}

/// Favours small facets, which are all that pins a small overlap.
Surfels salient_sample(const Surface& surface, std::size_t count) {
  // The smallest facets have the noisiest normals, and so get far less than their due.
  constexpr double kPower = 0.3;
  std::vector<double> weights;
  for (const Surfel& surfel : surface.surfels) weights.push_back(std::pow(surfel.salience, kPower));
  Surfels sample;
  for (const int index : weighted_indices(weights, count)) sample.push_back(surface.surfels[index]);
  return sample;
}

}  // namespace

SurfacePair::SurfacePair(const Problem& pair)
    : problem(pair),
      sizes(pair),
      shared(surfaces_of({&pair.source, &pair.target}, {sizes.fine / sizes.likely_scale, sizes.fine},
                         pair.shape_dimension, pair.control)),
      source(*shared[0]),
      target(*shared[1]),
      coarse_sample(*source.derived.get({}, [&] { return salient_sample(source, 2 * kSmallSample); })),
      fine_sample(source.sample(kLargeSample)) {}

bool SurfacePair::is_clearly_thin(const Surface& surface) const {
  return surface.thickness <= thickest_in(problem.shape_dimension) / 2;
}

bool SurfacePair::is_sliced(int side) const {
  return problem.shape_dimension == 3 &&
         slice_gap(side == 0 ? problem.source : problem.target, *shared[side]) > 0;
}

bool SurfacePair::is_scan_in_map() const {
  // One sweep of a laser seldom sees so many times as much as another.
  constexpr std::size_t kLeastPlaces = 4, kFewestInMap = 500;
  return problem.motion.dimension == 2 && !problem.motion.has_scale() && !problem.motion.is_linear() &&
         target.surfels.size() >= kLeastPlaces * source.surfels.size() &&
         target.surfels.size() > kFewestInMap && source.thickness <= thickest_in(2);
}

bool SurfacePair::is_thin(Thin required) const {
  // The two faces of a sheet look thick together.
  const auto is_mostly_thin = [&](const Scan& scan, const Surface& surface) {
    return surface.thickness <= thickest_in(problem.shape_dimension) || !scan.triangles.empty() ||
           (problem.shape_dimension == 3 && sheet_of(scan, surface, 2 * surface.reach).gap > 0);
  };
  if (required == Thin::Roughly)
    return is_mostly_thin(problem.source, source) && is_mostly_thin(problem.target, target);
  return is_clearly_thin(source) && is_clearly_thin(target);
}

std::array<Sheet, 2> SurfacePair::sheets_within(const Pose& pose, double depth) const {
  std::array<Sheet, 2> sheets;
  if (problem.shape_dimension == 2) return sheets;
  problem.control.for_each(2, [&](std::size_t side) {
    sheets[side] = side == 0 ? sheet_of(problem.source, source, depth / problem.motion.scale_of(pose))
                             : sheet_of(problem.target, target, depth);
  });
  return sheets[0].gap > 0 && sheets[1].gap > 0 ? std::array<Sheet, 2>() : sheets;
}

Contacts SurfacePair::contacts_across_plane(const Pose& pose) const {
  Contacts contacts;
  if (problem.shape_dimension == problem.motion.dimension) return contacts;
  const Eigen::Affine3f move = pose.cast<float>();
  const Eigen::Vector3f up = Eigen::Vector3f::UnitZ();
  for (const Surfel& surfel : coarse_sample.surfels) {
    const Eigen::Vector3f place = move * surfel.point;
    if (const Surfel* partner = target.near(place, static_cast<float>(Surface::kSideways * target.voxel)))
      contacts.push_back({place, place.z() - partner->point.z(), up, up});
  }
  return contacts;
}

std::shared_ptr<const FreeSpaces> free_spaces_of(const Scan& scan, const Surface& surface,
                                                 const Problem& problem) {
  return surface.derived.get({}, [&] {
    const std::vector<Viewpoint> eyes =
        find_viewpoints(surface, scan.viewpoint, problem.shape_dimension, problem.control);
    FreeSpaces views(eyes.size());
    problem.control.for_each(eyes.size(), [&](std::size_t at) {
      views[at] = FreeSpace(surface, eyes[at], problem.shape_dimension);
    });
    return views;
  });
}

std::shared_ptr<const DenseSurface> dense_surface_of(const Scan& scan, const Surface& surface,
                                                     const Problem& problem) {
  return surface.derived.get({}, [&] {
    // Full resolution is no use unless each voxel holds several patches.
    return DenseSurface(scan, 4 * surface.surfels.size(), kMostDensePoints, problem.shape_dimension,
                        DenseSurface::Fitting::AtOnce, problem.control);
  });
}

}  // namespace pcl::concave
