#include "search/search.h"

#include "certified/cell_regions.h"
#include "simplicial/linear_program.h"
#include "simplicial/simplex_regions.h"

namespace pcl::concave {
namespace {

/// The paper's depth limit is met after thousands of nodes. This one only guards against a search that never
/// ends.
constexpr std::size_t kDefaultSimplexLimit = 1'000'000;
/// Below this, for each pair, the costs' float rounding would keep the gap from ever closing.
constexpr double kLeastTolerance = 1e-10;

/// Approach one's settings in normalised units, or nothing for approach two.
std::optional<Regulariser> regulariser_for(const Problem& problem, const Options& options) {
  const SimplicialOptions& settings = options.simplicial;
  if (!problem.motion.is_linear() && !settings.regularised) return std::nullopt;
  Regulariser regulariser;
  regulariser.prior = problem.normalised(settings.prior.value_or(options.guess)).linear();
  const auto parameters = static_cast<Eigen::Index>(problem.motion.generators().size());
  if (settings.prior_weight.size() == 1) {
    regulariser.weight = settings.prior_weight.front() * Eigen::MatrixXd::Identity(parameters, parameters);
  } else if (!settings.prior_weight.empty()) {
    regulariser.weight = Eigen::MatrixXd::Map(settings.prior_weight.data(), parameters, parameters);
  }
  regulariser.weight /= std::pow(problem.source_frame.unit, 2);
  return regulariser;
}

}  // namespace

SearchLimits tolerances_for(const Options& options, int pairs) {
  return {options.tolerance, pairs * std::max(kLeastTolerance, std::pow(options.tolerance_distance, 2))};
}

std::size_t default_node_budget(const PointSets& sets, bool in_doubt) {
  // Work is counted in entries of cost matrices rather than in seconds, so that answers repeat.
  constexpr std::size_t kEntries = 2'000'000;
  constexpr std::size_t kDoubtFactor = 16;
  constexpr std::size_t kOverheadPerNode = 1000;
  return kEntries * (in_doubt ? kDoubtFactor : 1) /
         (static_cast<std::size_t>(sets.rows()) * sets.columns() + kOverheadPerNode);
}

SimplicialOutcome search_simplexes(const Problem& problem, const PointSets& sets, const Options& options,
                                   BatchSolver& solver, const Control& control) {
  if (options.simplicial.bound == Bound::LinearProgram) require_linear_programs();
  control.report({"searching"});
  SimplexRegions regions(sets, problem.motion, regulariser_for(problem, options), options.simplicial, solver,
                         control);
  SearchLimits limits = tolerances_for(options, sets.pairs);
  limits.nodes = options.node_limit.value_or(kDefaultSimplexLimit);
  SimplicialOutcome outcome{branch_and_bound(regions, {}, limits, control), {}};
  if (outcome.best.matching.empty()) outcome.best = match_under(sets, regions.energy(), problem.guess);
  outcome.before_descent = {outcome.best.pose, outcome.best.energy};
  if (options.simplicial.descent) {
    outcome.best.improve(descend_from_each(sets, regions.energy(), regions.best_poses(), control));
  }
  // Stopped before every simplex had a bound, all that is known is that energies are not negative.
  if (!std::isfinite(outcome.lower_bound)) outcome.lower_bound = 0;
  outcome.lower_bound = std::min(outcome.lower_bound, outcome.best.energy);
  return outcome;
}

SearchOutcome search_cells(const PointSets& sets, const Energy& energy, Incumbent start,
                           const SearchLimits& limits, BatchSolver& solver, const Control& control) {
  CellRegions regions(sets, energy, limits.nodes, solver, control);
  return branch_and_bound(regions, std::move(start), limits, control);
}

}  // namespace pcl::concave
