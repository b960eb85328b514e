#include "search/pipeline.h"

#include <utility>

#include "decide/thresholds.h"
#include "estimate/alternatives.h"
#include "estimate/full_resolution.h"
#include "propose/texture_proposer.h"
#include "refine/surface_refiner.h"
#include "search/exhaustive.h"
#include "support/distinct_poses.h"
#include "verify/surface_verifier.h"

namespace pcl::concave {

void Pipeline::run(const Effort& effort) {
  if (estimator.probes && effort.rounds > 0 && stopped_ == nullptr) place_probes(effort.brief);
  const int rounds = std::min(effort.rounds, static_cast<int>(estimator.rounds.size()));
  while (stopped_ == nullptr && rounds_done_ < rounds && !control_.interrupted()) {
    control_.report({"seeding"});
    const Estimator::Round& round = estimator.rounds[rounds_done_];
    tracer.round = rounds_done_ + 1;

    const std::vector<Pose> proposed = propose(estimator.competing), admitted = propose(estimator.admitted);
    const std::size_t count = proposed.size() + admitted.size();
    tracer.record("propose", count, count);

    std::vector<Pose> finalists = estimator.shortlist(proposed, round.finalists);
    finalists.insert(finalists.end(), admitted.begin(), admitted.end());
    tracer.record("shortlist", count, finalists.size());

    refine_and_verify(finalists, round.perturbed);

    // Textures take time, which easy pairs and the brief searches of variants are spared.
    const bool is_beyond_doubt = has_clear_winner(hypotheses) && hypotheses.winner().is_unbeatable();
    if (!effort.brief && !is_beyond_doubt && !control_.interrupted()) consult_appearance();

    // Free space only lowers odds. That changes nothing for a clean winner that stands out, nor in a brief
    // search that has no decisive one.
    const bool is_easy = has_clear_winner(hypotheses) && hypotheses.winner().is_clean();
    if (!is_easy && (!effort.brief || hypotheses.winner().is_decisive()) && !control_.interrupted())
      check_free_space();

    stopped_ = reason_to_stop(hypotheses, ++rounds_done_);
    if (effort.brief && hypotheses.winner().log_odds < 0) stopped_ = "no pose has even odds";
    coverage.cut_short = was_cut_short();
    tracer.record("decide", 0, hypotheses, stopped_ != nullptr ? stopped_ : "no pose stands out");
  }
}

Pipeline::Pipeline(Estimator chosen, const char* variant, const Options& options)
    : estimator(std::move(chosen)),
      hypotheses(estimator.problem.source.spread, estimator.problem.target.spread, estimator.problem.motion,
                 std::min(estimator.problem.source.size(), estimator.problem.target.size())),
      tracer(estimator.problem, variant, estimator.kind),
      options_(options),
      control_(estimator.problem.control),
      random_(options.seed) {
  tracer.record_preparation(estimator.surfaces ? estimator.surfaces->target.voxel : 0);
  hypotheses.add_start(estimator.problem.guess, estimator.refine(estimator.problem.guess),
                       estimator.problem.is_guessed);
  stopped_ = reason_to_stop(hypotheses, 0);
  tracer.record("guess", 1, hypotheses, stopped_ != nullptr ? stopped_ : "");
}

std::vector<Pose> Pipeline::propose(const std::vector<std::unique_ptr<Proposer>>& proposers) {
  std::vector<Pose> poses;
  for (const auto& proposer : proposers) {
    for (const Pose& pose : proposer->propose(rounds_done_, random_)) {
      if (estimator.problem.motion.limits.is_near(pose, estimator.resolution)) poses.push_back(pose);
    }
  }
  return poses;
}

void Pipeline::refine_and_verify(const std::vector<Pose>& finalists, std::size_t perturbed) {
  std::vector<Hypothesis> refined = estimator.refine_each(finalists);
  hypotheses.add(refined);
  keep_distinct(refined, estimator.source, estimator.resolution, perturbed);
  hypotheses.add(estimator.perturb(poses_of(refined), random_));
  hypotheses.add({estimator.climb(hypotheses.ranking().front())});
  // A pose that can slide must have rivals to show for it.
  const Pose leader = hypotheses.winner().pose;
  hypotheses.add(estimator.slide(leader, kSlideReach * hypotheses.answer_distance(leader)));
  tracer.record("refine", finalists.size(), hypotheses.ranking().size());
}

bool Pipeline::was_cut_short() const {
  const auto ran_out = [](const auto& proposer) { return proposer->was_cut_short(); };
  return !has_clear_winner(hypotheses) &&
         std::any_of(estimator.competing.begin(), estimator.competing.end(), ran_out);
}

void Pipeline::record_exhaustive_search() const {
  tracer.record("exhaustive", 0, hypotheses,
                coverage.ruled_out ? "every other pose is ruled out" : "some poses are not ruled out");
}

void Pipeline::place_probes(bool brief) {
  coverage = search_for_probes(estimator, hypotheses, options_, brief, random_);
  stopped_ = "the branch and bound has ended";
  record_exhaustive_search();
}

void Pipeline::rule_out_others() {
  std::optional<ExhaustiveTask> task = task_beyond_proposals(estimator, hypotheses, options_);
  if (!task) return;
  if (task->is_partial) task->fitted = final_fit(hypotheses.winner().pose, options_.refinement, false).pose;
  const bool cut_short = coverage.cut_short;
  coverage = search_exhaustively(*task, hypotheses, options_, random_);
  coverage.cut_short = cut_short;
  record_exhaustive_search();
}

void Pipeline::renew_refiner_and_verifier() {
  using Scope = SurfaceVerifier::Scope;
  const TexturePair* textures = estimator.textures.get();
  estimator.refiner = std::make_unique<SurfaceRefiner>(*estimator.surfaces, dense_.get(), textures);
  estimator.verifier = std::make_unique<SurfaceVerifier>(
      *estimator.surfaces, knows_free_space_ ? Scope::FreeSpace : Scope::Contacts, textures);
}

bool Pipeline::add_textures() {
  if (estimator.kind != DataKind::Surfaces || !estimator.problem.uses_appearance || estimator.textures)
    return false;
  estimator.textures = std::make_unique<TexturePair>(*estimator.surfaces);
  renew_refiner_and_verifier();
  return true;
}

void Pipeline::consult_appearance() {
  if (!add_textures()) return;
  std::vector<Hypothesis> all = hypotheses.all();
  control_.for_each(all.size(), [&](std::size_t at) { all[at] = estimator.refine(all[at].pose); });
  hypotheses.replace_all(std::move(all));
  std::vector<std::unique_ptr<Proposer>> by_texture;
  by_texture.push_back(std::make_unique<TextureProposer>(*estimator.textures));
  const std::vector<Pose> proposed = propose(by_texture);
  estimator.admitted.push_back(std::move(by_texture.front()));
  tracer.record("appearance", proposed.size(), proposed.size());
  refine_and_verify(proposed, 0);
}

void Pipeline::check_free_space() {
  if (!estimator.surfaces || std::exchange(knows_free_space_, true)) return;
  renew_refiner_and_verifier();
  std::vector<Hypothesis> all = hypotheses.all();
  control_.for_each(all.size(), [&](std::size_t at) { all[at] = estimator.verify(all[at].pose); });
  hypotheses.replace_all(std::move(all));
  tracer.record("free_space", 0, 0);
}

void Pipeline::verify_at_full_resolution() {
  // Probes have no finer level, so it is left only to tell twins from other rivals.
  if (estimator.probes) return conclude_with_twins(estimator, hypotheses);
  const std::optional<std::array<Sheet, 2>> sheets = sheets_if_in_doubt(estimator, hypotheses);
  if (!sheets) return;
  check_free_space();
  dense_ = std::make_unique<DensePair>(*estimator.surfaces, *sheets);
  renew_refiner_and_verifier();
  const std::size_t before = hypotheses.ranking().size();
  const char* finding = conclude_at_full_resolution(estimator, *dense_, hypotheses);
  tracer.record("full_resolution", before, hypotheses, finding);
}

FinalFit Pipeline::final_fit(const Pose& pose, const RefinementOptions& limits, bool may_centre) const {
  const std::optional<Pose> centred =
      estimator.surfaces && may_centre ? centred_on_model(estimator, pose) : std::nullopt;
  const Hypothesis start = estimator.verify(pose);
  const bool damped = centred || !start.is_constrained();
  RefinementOptions steps = in_units(limits, estimator.problem.user_unit(pose));
  FinalFit fit = estimator.refiner->final_fit(centred.value_or(pose), damped, steps);
  if (damped || !estimator.surfaces || estimator.verify(fit.pose).log_odds > start.log_odds - kSureLead)
    return fit;
  // Bent scans can pull the fit far along a weak motion, away from where their outlines meet.
  constexpr int kShortFit = 5;
  steps.max_iterations = std::min(steps.max_iterations, kShortFit);
  return estimator.refiner->final_fit(pose, true, steps);
}

}  // namespace pcl::concave
