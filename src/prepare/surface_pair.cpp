#include "prepare/surface_pair.h"

#include <algorithm>

namespace pcl::concave {
namespace {

/// Patches of random points are thicker than these, in 2D and in 3D, and those of noisy scans thinner.
constexpr double kThickestCurve = 0.36;
constexpr double kThickestSurface = 0.62;

constexpr std::size_t kFewProbes = 200;
constexpr std::size_t kManyProbes = 1000;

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

bool SurfacePair::is_thin(Thin required) const {
  const double thickest = clouds.shape_dimension == 2 ? kThickestCurve : kThickestSurface;
  if (required == Thin::Most) return std::max(source.thickness, target.thickness) <= thickest;
  if (required == Thin::NearlyAll)
    return std::max(source.clutter_thickness, target.clutter_thickness) <= thickest;
  return true;
}

}  // namespace pcl::concave
