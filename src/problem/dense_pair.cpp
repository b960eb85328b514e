#include "problem/dense_pair.h"

#include <algorithm>

#include "surface/viewpoints.h"

namespace pcl::concave {

DensePair::Side DensePair::side_of(const Scan& scan, const Surface& surface, const Sheet& sheet,
                                   const Problem& problem) {
  const std::shared_ptr<const DenseSurface> dense = dense_surface_of(scan, surface, problem);
  const auto filed = surface.derived.get(
      {PointRuns::kLongest}, [&] { return SurfelPoints(dense->points, surface, PointRuns::kLongest); });
  return {surface, dense, filed, free_spaces_of(scan, surface, problem), sheet};
}

std::optional<Sight> sight_of(const DensePair::Side& scan, const DensePair::Side& other, const Pose& pose,
                              std::size_t samples) {
  // One side is ruled out if this much more of the scan is hidden from it.
  constexpr double kHiddenMargin = 0.15;
  const Eigen::Affine3f move = pose.cast<float>();
  Points places = spaced_sample(scan.dense->points, samples);
  for (Point& place : places) place = pose * place;
  const PointColumns columns = columns_of(places);

  std::optional<Sight> best;
  for (const FreeSpace& view : *scan.views) {
    Sight sight{view.eye(),
                static_cast<double>(find_hidden(other.surface, columns, move * view.eye()).size()),
                static_cast<double>(places.size()), true, other.surface.bounds.contains(move * view.eye())};
    if (!best) {
      best = sight;
      continue;
    }
    const bool is_sure = std::abs(sight.hidden - best->hidden) > kHiddenMargin * sight.samples;
    if (sight.hidden < best->hidden) best = sight;
    best->is_sure = is_sure;
  }
  return best;
}

}  // namespace pcl::concave
