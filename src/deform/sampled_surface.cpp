#include "deform/sampled_surface.h"

#include "neighbours/voxels.h"
#include "support/random.h"
#include "support/sampling.h"
#include "surface/patch.h"

namespace pcl::concave {

std::vector<int> evenly_spread(const Points& points, double count) {
  if (static_cast<double>(points.size()) < 1.5 * count) return spaced_indices(points.size(), points.size());
  return thinned_indices(points, count);
}

SampledSurface::SampledSurface(const Points& cloud, int dimension) {
  const std::size_t most = dimension == 3 ? 20'000 : 2000, fewest = most / 8;
  // In median radii of a patch. A mesh's vertices can be sparser still, but then lie in a plane.
  constexpr double kSparse = 2;
  constexpr double kThickest = 0.35;
  std::vector<int> chosen = Random(0).permutation(cloud.size());
  // A scan that is denser than its noise is a surface again with fewer points.
  for (std::size_t count = std::min(most, cloud.size()); points.empty(); count /= 2) {
    chosen.resize(count);
    PatchFitter fitter(items_at(cloud, chosen), dimension, dimension == 2 ? 8 : 12);
    for (std::size_t part = 0; part < PatchFitter::kParts; ++part) fitter.fit_part(part);
    const auto median_of = [&](float Patch::*measure) {
      std::vector<double> values;
      for (const Patch& patch : fitter.patches) values.push_back(patch.*measure);
      return median(std::move(values));
    };
    is_thin = median_of(&Patch::thickness) < kThickest;
    if (!is_thin && count >= 2 * fewest) continue;
    const double radius = median_of(&Patch::radius);
    gap = radius / 4, noise = median_of(&Patch::noise);
    for (std::size_t at = 0; at < count; ++at) {
      const Patch& patch = fitter.patches[at];
      if (patch.radius > kSparse * radius && patch.thickness > kThickest) continue;
      points.push_back(fitter.points[at]),
          normals.emplace_back(fitter.patches[at].surfel.normal.cast<double>());
      origins.push_back(chosen[fitter.origin[at]]);
    }
  }
  const double coarse = dimension == 3 ? 150 : 75;
  samples[1] = evenly_spread(points, dimension == 3 ? 1200 : 400);
  const Points fine = items_at(points, samples[1]);
  samples[0] = items_at(samples[1], evenly_spread(fine, coarse));
  const double counted = std::min(coarse, static_cast<double>(fine.size()) / 4);
  area = counted * std::pow(voxel_size_for(fine, counted), dimension - 1);
}

}  // namespace pcl::concave
