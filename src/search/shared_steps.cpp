#include "search/shared_steps.h"

namespace pcl::concave {

SampledProblem::SampledProblem(const Task& task, const Hypothesis& seed)
    : sample(task.problem, task.problem.motion.scale_of(seed.pose), task.control),
      sets(make_point_sets(
          sample.source.points, sample.target.points,
          sample.pairs_for(task.problem.overlap.value_or(seed.overlap), task.problem.motion))),
      energy(task.problem.motion, sets.pairs) {}

Judgement judge_optimum(const HypothesisSet& standings, const Hypothesis& optimum) {
  return optimum.fits ? standings.judge_version(optimum) : standings.judge(optimum);
}

Answer answer_with_optimum(const Task& task, Seeding seeding, const SearchSample& sample,
                           const SearchOutcome& outcome) {
  task.control.report({"refining"});
  const Hypothesis settled = seeding.strategy.refine(outcome.best.pose);
  seeding.standings.add({settled});
  const FinalFit refined = sample.whole ? seeding.strategy.measure(outcome.best.pose)
                                        : seeding.strategy.final_fit(settled.pose, task.problem.refinement);
  const Hypothesis optimum = seeding.strategy.assess(refined.pose);
  return {sample, outcome, optimum, judge_optimum(seeding.standings, optimum), refined};
}

}  // namespace pcl::concave
