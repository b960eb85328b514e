#include "estimate/choice.h"

#include "problem/point_set_pair.h"
#include "problem/surface_pair.h"

namespace pcl::concave {
namespace {

std::unique_ptr<Estimator> estimator_of_thin_surfaces(const Problem& problem, const Options& options) {
  return SurfacePair(problem).is_thin(Thin::Roughly) ? estimator_of_surfaces(problem, options) : nullptr;
}

/// What is no solid may be a very noisy scan.
std::unique_ptr<Estimator> estimator_of_thick_clouds(const Problem& problem, const Options& options) {
  std::unique_ptr<Estimator> of_solids = estimator_of_solids(problem, options);
  return of_solids ? std::move(of_solids) : estimator_of_surfaces(problem, options);
}

/// Whether two flat clouds that look thick are curves all the same: cluttered walls, or a very noisy outline.
bool are_thick_curves(const SurfacePair& pair) {
  // Patches of a filled area have about 0.6.
  constexpr double kThickestCurve = 0.5, kCoarser = 4;
  const SharedSurfaces coarse =
      surfaces_of({&pair.problem.source, &pair.problem.target},
                  {kCoarser * pair.source.voxel, kCoarser * pair.target.voxel}, 2, pair.problem.control);
  const auto is_curve = [&](int side) {
    return std::min(pair.shared[side]->thickness, coarse[side]->thickness) < kThickestCurve;
  };
  return is_curve(0) && is_curve(1);
}

std::vector<EstimatorChoice> choose_voters(const Problem& problem, const Options& options, bool brief) {
  const auto [fewest, most] = std::minmax({problem.source.size(), problem.target.size()});
  const bool sparse = fewest < fewest_with_normals(problem.shape_dimension), small = most <= kWholeSetSize;
  const EstimatorChoice points{estimator_of_points}, surfaces{estimator_of_surfaces},
      thin_surfaces{estimator_of_thin_surfaces};
  if (sparse && small) return {points};
  // A count says that individual points correspond.
  if (sparse || (small && options.matches)) return {points, thin_surfaces};
  const SurfacePair pair(problem);
  if (small && pair.is_thin(Thin::Clearly)) return {surfaces};
  // Clutter passes for curves too easily, so the points go first.
  if (small) return {{points.make, true}, thin_surfaces};
  if (pair.is_thin(Thin::Roughly)) {
    if (pair.is_sliced(0) || pair.is_sliced(1)) return {{estimator_of_thick_clouds}};
    if (brief) return {surfaces};
    return {{estimator_of_towns}, surfaces};
  }
  // A map that many scans were laid into has thick walls, but a sweep of a laser still fits it as a curve.
  // So does a curve of points among outliers, which their partners may tell better.
  if (problem.shape_dimension == 2 && (pair.is_scan_in_map() || pair.is_clearly_thin(pair.source))) {
    if (brief) return {surfaces};
    return {{surfaces.make, true}, points};
  }
  std::vector<EstimatorChoice> choices;
  if (lattice_overlap(problem) < 1) choices.push_back(points);
  if (problem.shape_dimension == 3) {
    // Matching so many single points takes ten times as long. They come first only if they are the likelier.
    const bool has_surface = std::min(pair.source.thickness, pair.target.thickness) <= thickest_in(3);
    choices.insert(brief || has_surface ? choices.begin() : choices.end(), {estimator_of_thick_clouds});
    return choices;
  }
  if (are_thick_curves(pair)) choices.insert(choices.begin(), {surfaces.make, !brief});
  // The outline of a flat scan in space is only the scanner's field of view.
  if (problem.motion.dimension == 2) choices.push_back({estimator_of_solids, true});
  // Many points that fill part of a plane may be a scan of that plane.
  choices.push_back({estimator_of_featureless});
  return choices;
}

}  // namespace

std::vector<EstimatorChoice> choose_estimators(const Problem& problem, const Options& options, bool brief) {
  if (problem.is_collinear()) return {{estimator_of_featureless}};
  if (!problem.leads.empty()) return {{estimator_of_surfaces}};
  // Voters also back up probes, whose search may be cut short, or over a fifth of which may be strays.
  std::vector<EstimatorChoice> choices = choose_voters(problem, options, brief);
  if (problem.is_probed() && !problem.motion.is_linear() && !options.any_scale &&
      static_cast<int>(problem.source.size()) > problem.motion.degrees_of_freedom())
    choices.insert(choices.begin(), {estimator_of_probes, true});
  return choices;
}

}  // namespace pcl::concave
