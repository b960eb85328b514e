#include "search/default_search.h"

#include "search/variants.h"

namespace pcl::concave {

Answer find_answer(const Problem& problem, const GivenScans& given, const Options& options,
                   BatchSolver& solver) {
  const Control& control = problem.control;
  Reading reading = choose_reading(problem, given, options, control);
  auto& [strategy, standings, nodes, ruled_out, cut_short] = reading.seeding;
  MatchingSearch matching(*reading.problem, standings, options, nodes, solver);
  control.report({"refining"});
  const Hypothesis settled = matching.has_new_pose() ? strategy.refine(matching.pose()) : standings.winner();
  standings.add({settled});
  const Hypothesis winner = standings.winner();
  const bool by_energy = matching.decides(standings);
  const FinalFit fit = !by_energy
                           ? strategy.final_fit(winner.pose, options.refinement, !standings.is_guess(winner))
                       : matching.sample.whole ? strategy.measure(matching.pose())
                                               : strategy.final_fit(settled.pose, options.refinement);
  Hypothesis chosen = strategy.assess(fit.pose);
  if (!by_energy)
    matching.match_under(fit.pose), chosen.features.information = winner.features.information,
                                    chosen.features.slides_stopped = winner.features.slides_stopped;
  const bool shares = standings.same_answer(winner.pose, chosen.pose) && (!by_energy || chosen.fits());
  const Decision decision = decide(standings, shares ? winner : chosen, reading.objection);
  return {*reading.problem, chosen, decision, fit, matching, {nodes, ruled_out, cut_short}};
}

}  // namespace pcl::concave
