#include "search/default_search.h"

#include "search/details.h"
#include "search/variants.h"

namespace pcl::concave {
namespace {

/// Fits the final pose, which is the likeliest hypothesis or else the matching's, and decides on it.
Answer conclude(Pipeline& pipeline, MatchingSearch matching, const std::optional<Challenger>& challenger,
                const std::vector<Pose>& copies, const Options& options) {
  const Estimator& estimator = *pipeline.estimator;
  HypothesisSet& hypotheses = pipeline.hypotheses;
  Pose start = matching.pose();
  if (matching.has_new_pose()) {
    const Hypothesis refined = estimator.refine(start);
    hypotheses.add({refined});
    if (!matching.sample.whole) start = refined.pose;
  }
  const Hypothesis winner = hypotheses.winner();
  const bool by_energy = matching.decides(hypotheses);
  pipeline.tracer.record("matching", 0, 0,
                         by_energy ? "the least energy gives the pose" : "the log odds give the pose");
  RefinementOptions limits = options.refinement;
  // The least energy of all points needs no more fitting.
  if (by_energy && matching.sample.whole) limits.max_iterations = 0;
  const FinalFit fit = by_energy ? estimator.final_fit(start, limits, false)
                                 : estimator.final_fit(winner.pose, limits, !hypotheses.is_start(winner));
  Hypothesis chosen;
  estimator.problem.control.for_each(2, [&](std::size_t part) {
    if (part == 0) chosen = estimator.verify(fit.pose);
    if (part == 1 && !by_energy) matching.match_under(fit.pose);
  });
  pipeline.tracer.record("final_fit", 0, 0);
  // A version of the winner shares its verdict, but one that the energy chose must fit as it is.
  const bool is_winner = hypotheses.same_answer(winner.pose, chosen.pose) && (!by_energy || chosen.fits());
  const Hypothesis& judged = is_winner ? winner : chosen;
  Decision decision = decide(hypotheses, judged, challenger);
  if (fit.rival) decision = with_second_part(decision, *fit.rival);
  if (!copies.empty()) decision = with_other_copies(decision, chosen.pose, copies, hypotheses);
  pipeline.tracer.record("verdict", 0, hypotheses, decision.rule);
  const bool constrained = judged.is_constrained();
  return {estimator.problem, chosen, constrained, decision, fit, std::move(matching), pipeline.coverage};
}

/// The first copy is the answer. `problem` is in the caller's order.
Answer find_copies(const Problem& problem, const Options& options, BatchSolver& solver) {
  Variant as_given("as_given", problem, options);
  Pipeline& scene = as_given.search({1});
  std::vector<Copy> copies = search_for_copies(scene, options);
  problem.control.report({"refining"});
  std::optional<FinalFit> first;
  if (copies.size() > options.copies) copies.resize(options.copies);
  for (Copy& copy : copies) {
    const FinalFit fit = scene.estimator->final_fit(copy.hypothesis.pose, options.refinement, false);
    copy.hypothesis = scene.estimator->verify(fit.pose);
    if (!first) first = fit;
  }
  const Hypothesis chosen = first ? copies.front().hypothesis : scene.hypotheses.winner();
  const Decision decision = decide_on_copies(first ? copies.front().probability : 0);
  scene.hypotheses.conclude({chosen}, false);
  Options unbranched = options;
  unbranched.node_limit = 0;
  MatchingSearch matching(problem, scene.hypotheses, unbranched, 0, solver);
  matching.match_under(chosen.pose);
  scene.tracer.record("verdict", 0, scene.hypotheses, decision.rule);
  return {problem,
          chosen,
          chosen.is_constrained(),
          decision,
          first.value_or(FinalFit{chosen.pose}),
          std::move(matching),
          {},
          copies};
}

}  // namespace

Answer find_answer(const Problem& problem, const Options& options, BatchSolver& solver) {
  if (options.copies > 0) return find_copies(problem.in_callers_order(), options, solver);
  Variants variants(problem, options);
  Pipeline& as_given = variants.search_as_given();
  as_given.rule_out_others();

  Pipeline* const either_hand = variants.likelier_hand(as_given);
  Pipeline& pipeline = either_hand != nullptr ? *either_hand : as_given;
  const std::optional<Challenger> challenger = variants.challenge(pipeline);
  const bool is_guess = pipeline.hypotheses.is_guess(pipeline.hypotheses.winner());
  const std::vector<Pose> copies = challenger || is_guess ? std::vector<Pose>() : sure_copies(pipeline);
  if (either_hand == nullptr && !challenger && !settle_by_details(pipeline)) pipeline.look_closer();

  MatchingSearch matching(pipeline.estimator->problem, pipeline.hypotheses, options, pipeline.coverage.nodes,
                          solver);
  problem.control.report({"refining"});
  return conclude(pipeline, std::move(matching), challenger, copies, options);
}

}  // namespace pcl::concave
