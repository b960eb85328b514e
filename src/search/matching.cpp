#include "search/matching.h"

#include "certified/cell_search.h"
#include "simplicial/simplex_search.h"

namespace pcl::concave {
namespace {

bool must_reverse(const Problem& problem, const Options& options) {
  return problem.swapped && (problem.motion.has_scale() || is_regularised(options, problem.motion));
}

SearchSample sample_for(const Problem& posed, const Options& options, double scale) {
  // A sample of a dense surface would leave a few points no partners.
  if (options.search == Search::Certified && posed.is_probed()) return SearchSample(posed);
  // Given the number of matches, the paper's search takes nothing from the hypotheses.
  return {posed, options.search == Search::Simplicial && posed.overlap ? 1 : scale};
}

}  // namespace

MatchingSearch::MatchingSearch(const Problem& problem, const HypothesisSet& hypotheses, Options options,
                               std::size_t spent_nodes, BatchSolver& solver)
    : posed(must_reverse(problem, options) ? problem.exchanged() : problem),
      sample(sample_for(posed, options,
                        std::pow(problem.motion.scale_of(hypotheses.winner().pose),
                                 posed.swapped == problem.swapped ? 1 : -1))),
      reversed_(posed.swapped != problem.swapped),
      options_(std::move(options)),
      sets_(make_point_sets(
          sample.source.points, sample.target.points,
          sample.pairs_for(posed.overlap.value_or(hypotheses.winner().features.overlap), posed.motion))),
      energy_(posed.motion, sets_.pairs) {
  const double radius = problem.in_callers_order().target.spread.radius();
  if (radius > 0) options_.tolerance_distance *= radius;
  limits_ = limits_for(options_, sets_.pairs, SIZE_MAX);
  if (options_.search == Search::Auto) search_briefly(hypotheses, spent_nodes, solver);
  if (options_.search == Search::Certified) search_to_the_end(hypotheses, solver);
  if (options_.search == Search::Simplicial) search_as_in_the_paper(solver);
}

void MatchingSearch::search_briefly(const HypothesisSet& hypotheses, std::size_t spent_nodes,
                                    BatchSolver& solver) {
  // A clear winner was refined on far more points than a sample has. Descent could only blur it, and a few
  // dozen cells can neither beat it nor raise the bound.
  // Nor can they in a map, and the energy knows of no limits.
  const bool in_doubt = !has_clear_winner(hypotheses),
             worth_branching = (sample.whole || in_doubt) && !hypotheses.winner().features.is_of_map() &&
                               !posed.motion.limits.any();
  const Pose seed = across(hypotheses.winner().pose);
  if (!worth_branching && !sample.whole && !options_.node_limit) {
    // The matching is then made under the final pose.
    outcome.best.pose = start_.pose = seed;
    return;
  }
  start_ = worth_branching ? descend(sets_, energy_, seed, posed.control)
                           : concave::match_under(sets_, energy_, seed);
  limits_.nodes = options_.node_limit ? limits_.nodes - std::min(limits_.nodes, spent_nodes)
                                      : (worth_branching ? default_node_budget(sets_, in_doubt) : 0);
  outcome = search_cells(sets_, energy_, start_, limits_, solver, posed.control);
}

void MatchingSearch::search_to_the_end(const HypothesisSet& hypotheses, BatchSolver& solver) {
  // Others than the winner may descend to a lower energy, but on a whole surface each descent takes long.
  std::vector<Pose> seeds = {across(hypotheses.winner().pose)};
  for (const Hypothesis& other : hypotheses.ranking()) {
    if (seeds.size() <= HypothesisSet::kMostContenders && !posed.is_probed())
      seeds.push_back(across(other.pose));
  }
  // The gap of such a sample closes within about this many cells, or else not for minutes.
  if (samples_level_scans() && !options_.node_limit && std::isinf(options_.time_limit))
    limits_.nodes = 100'000;
  start_ = descend_from_each(sets_, energy_, seeds, posed.control);
  outcome = search_cells(sets_, energy_, start_, limits_, solver, posed.control);
}

void MatchingSearch::search_as_in_the_paper(BatchSolver& solver) {
  outcome = search_simplexes(posed, sets_, options_, solver, posed.control);
  if (!is_regularised(options_, posed.motion)) return;
  // Approach one bounds the energy with its penalty. A pose far from the prior may lie below that bound in
  // squared distances, of which nothing is known but that they are not negative.
  outcome.lower_bound = std::min(outcome.lower_bound, 0.0);
  outcome.recheck_proof(limits_);
}

/// The exhaustive search is what certifies these, unless the caller has stated the paper's problem with a
/// count.
bool MatchingSearch::samples_level_scans() const {
  return options_.search == Search::Certified && posed.motion.model == Model::Yaw &&
         posed.shape_dimension == 3 && !sample.whole && !posed.overlap && !posed.is_probed();
}

/// On real scans the lowest energy is often a wrong pose, so by default the evidence chooses. A caller who
/// states the paper's problem in full gets the energy's own answer, where that agrees with the evidence or is
/// proved better.
bool MatchingSearch::decides(const HypothesisSet& hypotheses) const {
  if (samples_level_scans() && has_likely_winner(hypotheses))
    return hypotheses.same_answer(hypotheses.winner().pose, pose());
  if (options_.search != Search::Auto) return true;
  if (!sample.whole || !posed.overlap || posed.motion.limits.any()) return false;
  const Hypothesis winner = hypotheses.winner();
  return hypotheses.same_answer(winner.pose, pose()) ||
         (outcome.stop == Stop::Proved &&
          (!winner.fits() || outcome.lower_bound < limits_.cutoff(start_.energy)));
}

void MatchingSearch::match_under(const Pose& pose) {
  outcome.best = concave::match_under(sets_, energy_, across(pose));
  outcome.recheck_proof(limits_);
}

}  // namespace pcl::concave
