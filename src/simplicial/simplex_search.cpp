#include "simplicial/simplex_search.h"

#include "simplicial/linear_program.h"
#include "simplicial/simplex_regions.h"

namespace pcl::concave {
namespace {

/// The paper's depth limit is met after thousands of nodes. This one only guards against a search that never
/// ends.
constexpr std::size_t kDefaultSimplexLimit = 1'000'000;

/// Approach one's settings in normalised units, or nothing for approach two.
std::optional<Regulariser> regulariser_for(const Problem& problem, const Options& options) {
  const SimplicialOptions& settings = options.simplicial;
  if (!is_regularised(options, problem.motion)) return std::nullopt;
  Regulariser regulariser;
  regulariser.prior = problem.normalised(settings.prior.value_or(options.guess)).linear();
  const auto parameters = static_cast<Eigen::Index>(problem.motion.generators().size());
  if (settings.prior_weight.size() == 1) {
    regulariser.weight = settings.prior_weight.front() * Eigen::MatrixXd::Identity(parameters, parameters);
  } else if (!settings.prior_weight.empty()) {
    regulariser.weight = Eigen::MatrixXd::Map(settings.prior_weight.data(), parameters, parameters);
  }
  regulariser.weight /= std::pow(problem.source.frame.unit, 2);
  return regulariser;
}

}  // namespace

SimplicialOutcome search_simplexes(const Problem& problem, const PointSets& sets, const Options& options,
                                   BatchSolver& solver, const Control& control) {
  if (options.simplicial.bound == Bound::LinearProgram) require_linear_programs();
  control.report({"searching"});
  SimplexRegions regions(sets, problem.motion, regulariser_for(problem, options), options.simplicial, solver,
                         control);
  const SearchLimits limits = limits_for(options, sets.pairs, kDefaultSimplexLimit);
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

}  // namespace pcl::concave
