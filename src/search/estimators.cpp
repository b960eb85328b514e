// Which proposers, refiner and evidence suit each kind of cloud.

#include "search/estimators.h"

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

/// Nothing if too little of the clouds is thin.
std::optional<Toolkit> surface_toolkit(const Problem& problem, Thin required) {
  Toolkit toolkit;
  toolkit.surfaces = std::make_unique<SurfacePair>(problem);
  const SurfacePair* surfaces = toolkit.surfaces.get();
  if (!surfaces->is_thin(required)) return std::nullopt;
  toolkit.screened.push_back(std::make_unique<PairFeatureProposer>(*surfaces));
  toolkit.screened.push_back(
      std::make_unique<AxisProposer>(surfaces->fine_sample.spread, problem.target.spread, problem.motion));
  toolkit.refiner = std::make_unique<SurfaceRefiner>(*surfaces);
  toolkit.evidence = std::make_unique<SurfaceVerifier>(*surfaces);
  toolkit.rounds = {{10, 0}, {20, 2}, {40, 2}, {60, 2}};
  toolkit.source = surfaces->coarse_sample.spread;
  toolkit.resolution = surfaces->sizes.coarse;
  return toolkit;
}

/// For clouds in which individual points correspond.
Toolkit point_toolkit(const Problem& problem) {
  Toolkit toolkit;
  toolkit.point_sets = std::make_unique<PointSetPair>(problem);
  const PointSetPair* sets = toolkit.point_sets.get();
  toolkit.screened.push_back(std::make_unique<BaseProposer>(*sets));
  toolkit.unscreened.push_back(
      std::make_unique<AxisProposer>(problem.source.spread, problem.target.spread, problem.motion));
  toolkit.refiner = std::make_unique<PointRefiner>(*sets);
  toolkit.evidence = std::make_unique<PointVerifier>(*sets);
  toolkit.rounds.assign(3, {16, 0});
  toolkit.source = problem.source.spread;
  toolkit.resolution = sets->target.median_spacing / 2;
  return toolkit;
}

Toolkit featureless_toolkit(const Problem& problem, FeaturelessRefiner::Shape shape,
                            std::unique_ptr<Verifier> evidence) {
  Toolkit toolkit;
  toolkit.unscreened.push_back(
      std::make_unique<AxisProposer>(problem.source.spread, problem.target.spread, problem.motion));
  toolkit.refiner = std::make_unique<FeaturelessRefiner>(problem, shape);
  toolkit.evidence = std::move(evidence);
  toolkit.rounds.resize(1);
  return toolkit;
}

Toolkit line_toolkit(const Problem& problem) {
  return featureless_toolkit(problem, FeaturelessRefiner::Shape::Line, std::make_unique<LineVerifier>());
}

Toolkit plane_toolkit(const Problem& problem) {
  return featureless_toolkit(problem, FeaturelessRefiner::Shape::Plane,
                             std::make_unique<PlaneVerifier>(problem));
}

}  // namespace

std::optional<Toolkit> sparse_toolkit(const Problem& problem) {
  Toolkit toolkit;
  toolkit.sparse = std::make_unique<ProbePair>(problem);
  if (!toolkit.sparse->fine->thin) return std::nullopt;
  toolkit.refiner = std::make_unique<ProbeRefiner>(*toolkit.sparse);
  toolkit.evidence = std::make_unique<ProbeVerifier>(*toolkit.sparse);
  return toolkit;
}

ToolkitChoice choose_toolkits(const Problem& problem, const Options& options, bool quickly) {
  if (problem.is_collinear()) return {line_toolkit(problem)};
  const auto [fewest, most] = std::minmax({problem.source.size(), problem.target.size()});
  const bool flat = problem.shape_dimension == 2;
  const bool sparse = fewest < fewest_with_normals(problem.shape_dimension);
  const bool small = most <= kWholeSetSize;
  const auto as_points = [&problem] { return point_toolkit(problem); };
  const auto as_surfaces = [&problem] { return surface_toolkit(problem, Thin::Most); };

  if (sparse && small) return {as_points()};
  // A count says that individual points correspond.
  if (sparse || (small && options.matches)) return {as_points(), as_surfaces};
  if (small) {
    if (auto clean = surface_toolkit(problem, Thin::NearlyAll)) return {std::move(*clean), as_points};
    return {as_points(), as_surfaces, true};  // Clutter passes for curves too easily, so the points go first.
  }
  if (auto surfaces = as_surfaces()) return {std::move(*surfaces)};
  // Many points that fill part of a plane are a scan of that plane. A thick cloud may be a very noisy scan.
  if (flat) return {as_points(), [&problem] { return plane_toolkit(problem); }};
  const auto as_thick_surfaces = [&problem] { return surface_toolkit(problem, Thin::None); };
  // Matching so many single points takes ten times as long, which a quick look spares if it can.
  if (quickly) return {*as_thick_surfaces(), as_points};
  return {as_points(), as_thick_surfaces};
}

}  // namespace pcl::concave
