#include "estimate/surfaces.h"
#include "surface/solid.h"

namespace pcl::concave {

std::unique_ptr<Estimator> estimator_of_solids(const Problem& problem, const Options& options) {
  const SurfacePair pair(problem);
  const int dimension = problem.shape_dimension;
  const Scan* scans[] = {&problem.source, &problem.target};
  const double scales[] = {pair.sizes.likely_scale, 1};
  // Both are smoothed alike, so that their corners are equally round.
  double cell = 0;
  for (const int side : {0, 1}) {
    if (!pair.is_clearly_thin(*pair.shared[side]))
      cell = std::max(cell, scales[side] * solid_cell_of(*scans[side], dimension));
  }
  std::array<Cloud, 2> boundaries;
  problem.control.for_each(2, [&](std::size_t side) {
    const Points& points = scans[side]->points;
    boundaries[side].points = pair.is_clearly_thin(*pair.shared[side])
                                  ? points
                                  : boundary_of(points, cell / scales[side], dimension);
    boundaries[side].origin.resize(boundaries[side].size());
  });
  if (std::min(boundaries[0].size(), boundaries[1].size()) < fewest_with_normals(dimension)) return nullptr;

  auto stand_in = std::make_unique<const Problem>(
      problem.of_stand_ins(std::move(boundaries[0]), std::move(boundaries[1])));
  auto estimator = std::make_unique<SurfaceEstimator>(SurfacePair(*stand_in), options,
                                                      dimension == 2 ? DataKind::Curves : DataKind::Surfaces);
  estimator->stand_in = std::move(stand_in);
  estimator->whole = &problem;
  return estimator;
}

}  // namespace pcl::concave
