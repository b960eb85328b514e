#include "estimate/choice.h"

#include "problem/surface_pair.h"

namespace pcl::concave {
namespace {

std::unique_ptr<Estimator> estimator_of_thin_surfaces(const Problem& problem, const Options& options) {
  return SurfacePair(problem).is_thin(Thin::Roughly) ? estimator_of_surfaces(problem, options) : nullptr;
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
  const EstimatorChoice points{estimator_of_points}, surfaces{estimator_of_surfaces},
      thin_surfaces{estimator_of_thin_surfaces}, plane{estimator_of_featureless};
  if (sparse && small) return {points};
  // A count says that individual points correspond.
  if (sparse || (small && options.matches)) return {points, thin_surfaces};
  const SurfacePair pair(problem);
  if (small && pair.is_thin(Thin::Clearly)) return {surfaces};
  // Clutter passes for curves too easily, so the points go first.
  if (small) return {{points.make, true}, thin_surfaces};
  if (pair.is_thin(Thin::Roughly)) return {surfaces};
  // A map that many scans were laid into has thick walls, but a sweep of a laser still fits it as a curve.
  // So does a curve of points among outliers, which their partners may tell better.
  if (problem.shape_dimension == 2 && (pair.is_scan_in_map() || pair.is_clearly_thin(pair.source))) {
    if (brief) return {surfaces};
    return {{surfaces.make, true}, points};
  }
  // Points of two pixel grids coincide wherever the grids do, which says nothing of the scene.
  if (problem.shape_dimension == 2 && is_grid(problem.source) && is_grid(problem.target)) return {plane};
  // Many points that fill part of a plane are a scan of that plane. A thick cloud may be a very noisy scan.
  if (problem.shape_dimension == 2) return {points, plane};
  // Matching so many single points takes ten times as long, which a brief search spares if it can.
  if (brief) return {surfaces, points};
  return {points, surfaces};
}

}  // namespace

std::vector<EstimatorChoice> choose_estimators(const Problem& problem, const Options& options, bool brief) {
  if (problem.is_collinear()) return {{estimator_of_featureless}};
  // Voters also back up probes, whose search may be cut short, or over a fifth of which may be strays.
  std::vector<EstimatorChoice> choices = choose_voters(problem, options, brief);
  if (problem.is_probed() && !problem.motion.is_linear() && !options.any_scale &&
      static_cast<int>(problem.source.size()) > problem.motion.degrees_of_freedom())
    choices.insert(choices.begin(), {estimator_of_probes, true});
  return choices;
}

}  // namespace pcl::concave
