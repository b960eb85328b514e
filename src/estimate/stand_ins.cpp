// Estimators for clouds that share no surface as they are given. Each makes points that stand in for them.

#include "estimate/surfaces.h"
#include "surface/solid.h"
#include "surface/town.h"

namespace pcl::concave {
namespace {

/// Stand-ins have as little border as a model has, but are smooth or plain, so that any two fit as well as a
/// part does its model. They are judged as scans.
class StandInEstimator : public SurfaceEstimator {
 public:
  using SurfaceEstimator::SurfaceEstimator;

  Features measure(const Pose& pose) const override {
    Features features = SurfaceEstimator::measure(pose);
    features.models = 0;
    return features;
  }
};

class SolidEstimator final : public StandInEstimator {
 public:
  using StandInEstimator::StandInEstimator;

  /// No scanner looked at a boundary.
  bool add_evidence(Level /*level*/) override { return false; }
};

template <class Made>
std::unique_ptr<Estimator> estimator_of_stand_ins(const Problem& problem, const Options& options,
                                                  std::array<Points, 2> points) {
  std::array<Cloud, 2> clouds;
  for (const int side : {0, 1}) {
    clouds[side].origin.resize(points[side].size());
    clouds[side].points = std::move(points[side]);
  }
  auto stand_in =
      std::make_unique<const Problem>(problem.of_stand_ins(std::move(clouds[0]), std::move(clouds[1])));
  std::unique_ptr<Estimator> estimator = std::make_unique<Made>(
      SurfacePair(*stand_in), options, problem.shape_dimension == 2 ? DataKind::Curves : DataKind::Surfaces);
  estimator->stand_in = std::move(stand_in);
  estimator->whole = &problem;
  return estimator;
}

/// The share of a scan that is walls, whichever way is up.
double walls_of(const Surface& surface) {
  Eigen::Matrix3f scatter = Eigen::Matrix3f::Zero();
  for (const Surfel& surfel : surface.surfels) scatter += surfel.normal * surfel.normal.transpose();
  return upright_share(surface, PrincipalAxes(scatter.cast<double>()).axes.col(0).cast<float>());
}

}  // namespace

std::unique_ptr<Estimator> estimator_of_solids(const Problem& problem, const Options& options) {
  const SurfacePair pair(problem);
  const int dimension = problem.shape_dimension;
  const Scan* scans[] = {&problem.source, &problem.target};
  const double scales[] = {pair.sizes.likely_scale, 1};
  const bool is_surface[] = {pair.is_clearly_thin(pair.source) && !pair.is_sliced(0),
                             pair.is_clearly_thin(pair.target) && !pair.is_sliced(1)};
  // Both are smoothed alike, so that their corners are equally round.
  double cell = 0;
  for (const int side : {0, 1}) {
    if (!is_surface[side])
      cell = std::max(cell, scales[side] * solid_cell_of(*scans[side], *pair.shared[side], dimension));
  }
  std::array<Points, 2> boundaries;
  problem.control.for_each(2, [&](std::size_t side) {
    const Points& points = scans[side]->points;
    boundaries[side] = is_surface[side] ? points : boundary_of(points, cell / scales[side], dimension);
  });
  if (std::min(boundaries[0].size(), boundaries[1].size()) < fewest_with_normals(dimension)) return nullptr;
  return estimator_of_stand_ins<SolidEstimator>(problem, options, std::move(boundaries));
}

std::unique_ptr<Estimator> estimator_of_towns(const Problem& problem, const Options& options) {
  // A scan from the street is much smaller than its town, and has several times the walls of a view from
  // above.
  constexpr double kLarger = 1.5, kFewestWalls = 0.15, kMoreWalls = 4;
  if (problem.shape_dimension == 2 ||
      problem.target.spread.radius() < kLarger * problem.source.spread.radius())
    return nullptr;
  const SurfacePair pair(problem);
  const double walls = walls_of(pair.source);
  if (pair.source.closed || walls < kFewestWalls) return nullptr;
  Points town = missing_ground(problem.target, pair.target);
  if (town.empty() && kMoreWalls * upright_share(pair.target, Eigen::Vector3f::UnitZ()) < walls)
    town = missing_walls(problem.target, pair.target);
  if (town.empty()) return nullptr;
  town.insert(town.end(), problem.target.points.begin(), problem.target.points.end());
  return estimator_of_stand_ins<StandInEstimator>(problem, options, {problem.source.points, std::move(town)});
}

}  // namespace pcl::concave
