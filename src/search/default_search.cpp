#include "search/default_search.h"

#include "decide/thresholds.h"
#include "search/details.h"
#include "search/variants.h"

namespace pcl::concave {
namespace {

void add_what_is_known(bool in_degrees, Pipeline& pipeline) {
  if (in_degrees) pipeline.hypotheses.add(Mismatch{Cause::Scale, HUGE_VAL, 0, std::nullopt, true});
}

void add_other_copies(std::vector<Pose> copies, HypothesisSet& hypotheses) {
  const auto is_winner = [&](const Pose& copy) {
    return hypotheses.same_answer(copy, hypotheses.winner().pose);
  };
  copies.erase(std::remove_if(copies.begin(), copies.end(), is_winner), copies.end());
  hypotheses.add_equals(copies, kClearLead);
}

void add_unseen_rival(Pipeline& pipeline) {
  HypothesisSet& hypotheses = pipeline.hypotheses;
  const Hypothesis winner = hypotheses.winner();
  if (!has_match(hypotheses) || hypotheses.is_guess(winner) || !hypotheses.rivals(kSureLead).empty() ||
      !pipeline.estimator->unseen_rival(winner))
    return;
  pipeline.raise_to(Level::FreeSpace);
  const std::optional<Pose> rival = pipeline.estimator->unseen_rival(winner);
  if (!rival) return;
  std::vector<Hypothesis> all = hypotheses.leaders(winner.is_constrained() ? 0 : HUGE_VAL);
  all.insert(all.begin() + 1, {*rival, winner.features, winner.log_odds});
  hypotheses.keep_only(std::move(all));
}

/// Fits the final pose, which is the likeliest hypothesis or else the matching's. That one then is the
/// winner.
std::pair<FinalFit, Hypothesis> fit_finally(Pipeline& pipeline, MatchingSearch& matching,
                                            const Pose& of_matching) {
  const Estimator& estimator = *pipeline.estimator;
  HypothesisSet& hypotheses = pipeline.hypotheses;
  const Hypothesis winner = hypotheses.winner();
  const bool by_energy = matching.decides(hypotheses);
  RefinementOptions limits = estimator.options.refinement;
  // The least energy of all points needs no more fitting.
  if (by_energy && matching.sample.whole) limits.max_iterations = 0;
  // Further steps would only let a wrong pose creep.
  constexpr int kStepsOfMisfit = 8;
  if (!by_energy && hypotheses.posterior(winner) < -kLeastOdds)
    limits.max_iterations = std::min(limits.max_iterations, kStepsOfMisfit);
  const Finish finish = !has_likely_winner(hypotheses)             ? Finish::Plain
                        : by_energy || hypotheses.is_start(winner) ? Finish::Stable
                                                                   : Finish::Centred;
  const FinalFit fit = estimator.final_fit(by_energy ? of_matching : winner.pose, limits, finish);
  Hypothesis chosen;
  estimator.problem.control.for_each(2, [&](std::size_t part) {
    if (part == 0) chosen = estimator.verify(fit.pose);
    if (part == 1 && !by_energy) matching.match_under(fit.pose);
  });
  pipeline.tracer.record("final_fit", 0, 0,
                         by_energy ? "the least energy gives the pose" : "the log odds give the pose");
  // A version of the winner shares its verdict, but one that the energy chose must fit as it is.
  if (!hypotheses.same_answer(winner.pose, chosen.pose) || (by_energy && !chosen.fits())) {
    std::vector<Hypothesis> all = {chosen};
    std::copy_if(hypotheses.ranking().begin(), hypotheses.ranking().end(), std::back_inserter(all),
                 [&](const Hypothesis& other) { return !hypotheses.same_answer(other.pose, chosen.pose); });
    hypotheses.keep_only(std::move(all));
  }
  if (fit.rival) hypotheses.add_equals({*fit.rival});
  return {fit, chosen};
}

/// The first copy is the answer. `problem` is in the caller's order.
Answer find_copies(const Problem& problem, const Options& options, bool in_degrees, BatchSolver& solver) {
  Variant as_given("as_given", problem, options);
  Pipeline& scene = as_given.search({1});
  std::vector<Copy> copies = search_for_copies(scene, options);
  problem.control.report({"refining"});
  std::optional<FinalFit> first;
  if (copies.size() > options.copies) copies.resize(options.copies);
  for (Copy& copy : copies) {
    const FinalFit fit = scene.estimator->final_fit(copy.hypothesis.pose, options.refinement, Finish::Stable);
    copy.hypothesis = scene.estimator->verify(fit.pose);
    if (!first) first = fit;
  }
  const Hypothesis chosen = first ? copies.front().hypothesis : scene.hypotheses.winner();
  scene.hypotheses.keep_only({chosen});
  add_what_is_known(in_degrees, scene);
  const Decision decision = decide_on_copies(scene.hypotheses, first ? copies.front().probability : 0);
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

Answer find_answer(const Problem& problem, const Options& options, bool in_degrees, BatchSolver& solver) {
  if (options.copies > 0) return find_copies(problem.in_callers_order(), options, in_degrees, solver);
  Variants variants(problem, options);
  Pipeline& as_given = variants.search_as_given();
  as_given.rule_out_others();
  Pipeline& pipeline = variants.likelier_hand(as_given);
  const Estimator& estimator = *pipeline.estimator;
  HypothesisSet& hypotheses = pipeline.hypotheses;
  variants.add_mismatches(pipeline);
  add_what_is_known(in_degrees, pipeline);

  MatchingSearch matching(*estimator.whole, hypotheses, options, pipeline.coverage.nodes, solver);
  Pose of_matching = matching.pose();
  if (matching.has_new_pose()) {
    const Hypothesis refined = estimator.refine(of_matching);
    hypotheses.add({refined});
    if (!matching.sample.whole) of_matching = refined.pose;
  }
  pipeline.tracer.record("matching", 0, 0);

  problem.control.report({"refining"});
  if (hypotheses.overruling() == nullptr) {
    const std::vector<Pose> copies =
        hypotheses.is_guess(hypotheses.winner()) ? std::vector<Pose>() : sure_copies(pipeline);
    if (!settle_by_details(pipeline)) pipeline.look_closer();
    variants.add_other_hand(pipeline);
    add_other_copies(copies, hypotheses);
    add_unseen_rival(pipeline);
  }
  auto [fit, chosen] = fit_finally(pipeline, matching, of_matching);

  const Decision decision = decide(hypotheses);
  pipeline.tracer.record("verdict", 0, hypotheses, decision.rule);
  return {*estimator.whole, chosen,         hypotheses.winner().is_constrained(),
          decision,         std::move(fit), std::move(matching),
          pipeline.coverage};
}

}  // namespace pcl::concave
