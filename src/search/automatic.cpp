#include "certified/cell_search.h"
#include "search/shared_steps.h"

namespace pcl::concave {
namespace {

Incumbent first_incumbent(const SampledProblem& sampled, const HypothesisSet& standings,
                          const Control& control) {
  const Pose seed = standings.winner().pose;
  // A clear winner was refined on far more points than a sample has, so descent could only blur it.
  if (!sampled.sample.whole && standings.settled()) return match_under(sampled.sets, sampled.energy, seed);
  return descend(sampled.sets, sampled.energy, seed, control);
}

/// On real scans the lowest energy is often a wrong pose, so the evidence chooses. A caller who states the
/// paper's problem in full gets the energy's own answer, where that agrees with the evidence or is proved
/// better.
bool energy_decides(const Problem& problem, const SearchSample& sample, const HypothesisSet& standings,
                    const SearchOutcome& outcome, double seed_cutoff) {
  if (!sample.whole || !problem.overlap) return false;
  const Hypothesis winner = standings.winner();
  return standings.same_answer(winner.pose, outcome.best.pose) ||
         (outcome.stop == Stop::Proved && (!winner.fits || outcome.lower_bound < seed_cutoff));
}

/// Answers with the winner, refined, and with the sample's matching under that pose.
Answer answer_with_winner(const Task& task, const Seeding& seeding, const SampledProblem& sampled,
                          const SearchLimits& limits, SearchOutcome outcome) {
  const Hypothesis winner = seeding.standings.winner();
  const FinalFit refined =
      seeding.strategy.final_fit(winner.pose, task.problem.refinement, !seeding.standings.is_guess(winner));
  Hypothesis chosen;
  task.control.for_each(2, [&](std::size_t part) {
    if (part == 0) chosen = seeding.strategy.assess(refined.pose);
    if (part == 1) outcome.best = match_under(sampled.sets, sampled.energy, refined.pose);
  });
  chosen.constrained = winner.constrained;
  outcome.recheck_proof(limits);
  return {sampled.sample, outcome, chosen, seeding.standings.judge_version(chosen), refined};
}

}  // namespace

Answer automatic_search(const Task& task, Seeding seeding) {
  const auto& [problem, options, solver, control] = task;
  Strategy& strategy = seeding.strategy;
  HypothesisSet& standings = seeding.standings;
  const SampledProblem sampled(task, standings.winner());
  const auto& [sample, sets, energy] = sampled;
  const Incumbent start = first_incumbent(sampled, standings, control);
  // A few dozen cells of a sample can neither beat a clear winner nor raise the bound.
  const bool worth_branching = sample.whole || !standings.settled();
  SearchLimits limits =
      limits_for(options, sets.pairs, worth_branching ? default_node_budget(sets, !standings.settled()) : 0);
  if (options.node_limit) limits.nodes -= std::min(limits.nodes, seeding.nodes);
  const SearchOutcome outcome = search_cells(sets, energy, start, limits, solver, control);
  control.report({"refining"});
  if (outcome.best.energy < start.energy) standings.add({strategy.refine(outcome.best.pose)});
  if (!energy_decides(problem, sample, standings, outcome, limits.cutoff(start.energy)))
    return answer_with_winner(task, seeding, sampled, limits, outcome);
  const Hypothesis optimum = strategy.assess(outcome.best.pose);
  return {sample, outcome, optimum, judge_optimum(standings, optimum), strategy.measure(optimum.pose)};
}

}  // namespace pcl::concave
