// Which proposers, refiner and verifier suit each kind of data.

#include "estimate/choice.h"

#include "propose/axis_proposer.h"
#include "propose/base_proposer.h"
#include "propose/pair_feature_proposer.h"
#include "refine/featureless_refiner.h"
#include "refine/point_refiner.h"
#include "refine/probe_refiner.h"
#include "refine/surface_refiner.h"
#include "verify/featureless_verifier.h"
#include "verify/point_verifier.h"
#include "verify/probe_verifier.h"
#include "verify/surface_verifier.h"

namespace pcl::concave {
namespace {

std::unique_ptr<Proposer> by_principal_axes(const Spread& source, const Problem& problem) {
  return std::make_unique<AxisProposer>(source, problem.target.spread, problem.motion);
}

std::optional<Estimator> for_surfaces(const Problem& problem, Thin required) {
  Estimator estimator(problem, problem.shape_dimension == 2 ? DataKind::Curves : DataKind::Surfaces);
  const SurfacePair& surfaces = *(estimator.surfaces = std::make_unique<SurfacePair>(problem));
  if (!surfaces.is_thin(required)) return std::nullopt;
  estimator.competing.push_back(std::make_unique<PairFeatureProposer>(surfaces));
  estimator.competing.push_back(by_principal_axes(surfaces.fine_sample.spread, problem));
  estimator.refiner = std::make_unique<SurfaceRefiner>(surfaces);
  estimator.verifier = std::make_unique<SurfaceVerifier>(surfaces, SurfaceVerifier::Scope::Contacts);
  estimator.rounds = {{10, 0}, {20, 2}, {40, 2}, {60, 2}};
  // Among so few poses, the third round finds what the last does among all.
  constexpr double kNarrowLimits = 0.05;
  if (problem.share_of_poses() < kNarrowLimits) estimator.rounds.pop_back();
  // In a 2D map, the branch and bound finds what two rounds have missed.
  if (surfaces.is_scan_in_map()) estimator.rounds.resize(2);
  estimator.source = surfaces.coarse_sample.spread;
  estimator.resolution = surfaces.sizes.coarse;
  return estimator;
}

Estimator for_points(const Problem& problem) {
  Estimator estimator(problem, DataKind::Points);
  const PointSetPair& sets = *(estimator.point_sets = std::make_unique<PointSetPair>(problem));
  estimator.competing.push_back(std::make_unique<BaseProposer>(sets));
  estimator.admitted.push_back(by_principal_axes(problem.source.spread, problem));
  estimator.refiner = std::make_unique<PointRefiner>(sets);
  estimator.verifier = std::make_unique<PointVerifier>(sets);
  estimator.rounds.assign(3, {16, 0});
  estimator.source = problem.source.spread;
  estimator.resolution = sets.target.median_spacing / 2;
  return estimator;
}

/// Probes give nothing to vote with, so there are no rounds: the branch and bound proposes their poses.
std::optional<Estimator> for_probes(const Problem& problem) {
  Estimator estimator(problem, DataKind::Probes);
  const ProbePair& pair = *(estimator.probes = std::make_unique<ProbePair>(problem));
  if (!pair.fine->thin) return std::nullopt;
  estimator.refiner = std::make_unique<ProbeRefiner>(pair);
  estimator.verifier = std::make_unique<ProbeVerifier>(pair);
  return estimator;
}

Estimator for_featureless(const Problem& problem, DataKind kind) {
  Estimator estimator(problem, kind);
  estimator.admitted.push_back(by_principal_axes(problem.source.spread, problem));
  if (kind == DataKind::Line) {
    estimator.refiner = std::make_unique<FeaturelessRefiner>(problem, FeaturelessRefiner::Shape::Line);
    estimator.verifier = std::make_unique<LineVerifier>();
  } else {
    estimator.refiner = std::make_unique<FeaturelessRefiner>(problem, FeaturelessRefiner::Shape::Plane);
    estimator.verifier = std::make_unique<PlaneVerifier>(problem);
  }
  estimator.rounds.resize(1);
  return estimator;
}

/// Whether most of a flat cloud's points lie midway between two of their neighbours.
bool is_grid(const Scan& scan) {
  const auto tree = scan.tree();
  const Points tried = spaced_sample(scan.points, kSmallSample);
  const auto is_between = [&](const Point& point) {
    std::uint32_t nearest[5];
    double squared[5];
    if (tree->nearest(point, 5, nearest, squared) < 5) return false;
    const Eigen::Vector2d opposite = (2 * point - scan.points[nearest[1]]).head<2>();
    // Of random points, one in twenty-five has a neighbour this near to the opposite place.
    return std::any_of(nearest + 2, nearest + 5, [&](std::uint32_t other) {
      return (scan.points[other].head<2>() - opposite).squaredNorm() < squared[1] / 25;
    });
  };
  return 2 * static_cast<std::size_t>(std::count_if(tried.begin(), tried.end(), is_between)) > tried.size();
}

std::vector<EstimatorChoice> choose_voters(const Problem& problem, const Options& options, bool brief) {
  const auto [fewest, most] = std::minmax({problem.source.size(), problem.target.size()});
  const bool sparse = fewest < fewest_with_normals(problem.shape_dimension), small = most <= kWholeSetSize;
  const EstimatorChoice points{DataKind::Points}, surfaces{DataKind::Surfaces},
      thin_surfaces{DataKind::Surfaces, Thin::Roughly};
  if (sparse && small) return {points};
  // A count says that individual points correspond.
  if (sparse || (small && options.matches)) return {points, thin_surfaces};
  const SurfacePair pair(problem);
  if (small && pair.is_thin(Thin::Clearly)) return {surfaces};
  // Clutter passes for curves too easily, so the points go first.
  if (small) return {{DataKind::Points, Thin::None, true}, thin_surfaces};
  if (pair.is_thin(Thin::Roughly)) return {surfaces};
  // A map that many scans were laid into has thick walls, but a sweep of a laser still fits it as a curve.
  // So does a curve of points among outliers, which their partners may tell better.
  if (problem.shape_dimension == 2 && (pair.is_scan_in_map() || pair.is_clearly_thin(pair.source))) {
    if (brief) return {surfaces};
    return {{DataKind::Surfaces, Thin::None, true}, points};
  }
  // Points of two pixel grids coincide wherever the grids do, which says nothing of the scene.
  if (problem.shape_dimension == 2 && is_grid(problem.source) && is_grid(problem.target))
    return {{DataKind::Plane}};
  // Many points that fill part of a plane are a scan of that plane. A thick cloud may be a very noisy scan.
  if (problem.shape_dimension == 2) return {points, {DataKind::Plane}};
  // Matching so many single points takes ten times as long, which a brief search spares if it can.
  if (brief) return {surfaces, points};
  return {points, surfaces};
}

}  // namespace

std::vector<EstimatorChoice> choose_estimators(const Problem& problem, const Options& options, bool brief) {
  if (problem.is_collinear()) return {{DataKind::Line}};
  // Voters also back up probes, whose search may be cut short, or over a fifth of which may be strays.
  std::vector<EstimatorChoice> choices = choose_voters(problem, options, brief);
  if (problem.is_probed() && !problem.motion.is_linear() && !options.any_scale &&
      static_cast<int>(problem.source.size()) > problem.motion.degrees_of_freedom())
    choices.insert(choices.begin(), {DataKind::Probes, Thin::None, true});
  return choices;
}

std::optional<Estimator> make_estimator(const Problem& problem, const EstimatorChoice& choice) {
  if (choice.kind == DataKind::Surfaces) return for_surfaces(problem, choice.thin);
  if (choice.kind == DataKind::Points) return for_points(problem);
  if (choice.kind == DataKind::Probes) return for_probes(problem);
  return for_featureless(problem, choice.kind);
}

}  // namespace pcl::concave
