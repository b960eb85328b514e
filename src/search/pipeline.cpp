#include "search/pipeline.h"

#include "decide/thresholds.h"
#include "search/exhaustive.h"
#include "support/distinct_poses.h"

namespace pcl::concave {

void Pipeline::run(const Effort& effort) {
  if (estimator->rounds.empty() && effort.rounds > 0 && stopped_ == nullptr) {
    if (const auto task = estimator->exhaustive_task(hypotheses, effort.brief)) branch_over(*task);
    coverage.cut_short = coverage.cut_short && !hypotheses.winner().is_strong();
    stopped_ = "the branch and bound has ended";
  }
  const int rounds = std::min(effort.rounds, static_cast<int>(estimator->rounds.size()));
  while (stopped_ == nullptr && rounds_done_ < rounds && !control_.interrupted()) {
    control_.report({"seeding"});
    const Estimator::Round& round = estimator->rounds[rounds_done_];
    tracer.round = rounds_done_ + 1;
    const std::vector<Hypothesis> earlier = hypotheses.leaders(kClearLead);

    const std::vector<Pose> proposed = propose(estimator->competing), admitted = propose(estimator->admitted);
    const std::size_t count = proposed.size() + admitted.size();
    tracer.record("propose", count, count);

    std::vector<Pose> finalists = untried(estimator->shortlist(proposed, round.finalists), refined_);
    finalists.insert(finalists.end(), admitted.begin(), admitted.end());
    tracer.record("shortlist", count, finalists.size());

    refine_and_verify(finalists, round.perturbed);

    // Textures take time, which easy pairs and the brief searches of variants are spared.
    const bool is_beyond_doubt = has_clear_winner(hypotheses) && hypotheses.winner().is_unbeatable();
    if (!effort.brief && !is_beyond_doubt && !control_.interrupted()) raise_to(Level::Appearance);

    // Free space only lowers odds. That changes nothing for a clean winner that stands out, nor in a brief
    // search that has no decisive one.
    const bool is_easy = has_clear_winner(hypotheses) && hypotheses.winner().is_clean();
    if (!is_easy && (!effort.brief || hypotheses.winner().is_decisive()) && !control_.interrupted())
      raise_to(Level::FreeSpace);

    stopped_ = reason_to_stop(hypotheses, ++rounds_done_, hypotheses.has_leaders_among(earlier));
    if (effort.brief && (hypotheses.winner().log_odds < 0 || !hypotheses.winner().fits()))
      stopped_ = "no pose fits at even odds";
    if (effort.brief && hypotheses.winner().is_decisive() && hypotheses.winner().covers_most())
      stopped_ = "a decisive pose covers most of a cloud";
    coverage.cut_short = was_cut_short();
    tracer.record("decide", 0, hypotheses, stopped_ != nullptr ? stopped_ : "no pose stands out");
  }
}

Pipeline::Pipeline(std::unique_ptr<Estimator> chosen, const char* variant)
    : estimator(std::move(chosen)),
      hypotheses(estimator->problem.source.spread, estimator->problem.target.spread,
                 estimator->problem.motion,
                 std::min(estimator->problem.source.size(), estimator->problem.target.size())),
      tracer(*estimator, variant),
      control_(estimator->problem.control),
      random_(estimator->options.seed) {
  hypotheses.add_start(estimator->problem.guess, estimator->refine(estimator->problem.guess),
                       estimator->problem.is_guessed);
  const std::vector<Pose>& leads = estimator->problem.leads;
  hypotheses.add(estimator->refine_each(estimator->shortlist(leads, leads.size())));
  stopped_ = reason_to_stop(hypotheses, 0);
  tracer.record("guess", 1 + leads.size(), hypotheses, stopped_ != nullptr ? stopped_ : "");
}

std::vector<Pose> Pipeline::propose(const std::vector<std::unique_ptr<Proposer>>& proposers) {
  std::vector<Pose> poses;
  for (const auto& proposer : proposers) {
    for (const Pose& pose : proposer->propose(rounds_done_, random_)) {
      if (estimator->problem.motion.limits.is_near(pose, estimator->resolution)) poses.push_back(pose);
    }
  }
  return poses;
}

std::vector<Pose> Pipeline::untried(const std::vector<Pose>& poses, std::vector<Pose>& tried) const {
  std::vector<Pose> fresh;
  for (const Pose& pose : poses) {
    const auto is_same = [&](const Pose& old) {
      return estimator->source.displacement(old, pose) < estimator->resolution / 2;
    };
    if (std::none_of(tried.begin(), tried.end(), is_same)) fresh.push_back(pose);
  }
  tried.insert(tried.end(), fresh.begin(), fresh.end());
  return fresh;
}

void Pipeline::refine_and_verify(const std::vector<Pose>& finalists, std::size_t perturbed) {
  std::vector<Hypothesis> refined = estimator->refine_each(finalists);
  hypotheses.add(refined);
  keep_distinct(refined, estimator->source, estimator->resolution, perturbed);
  // A perturbation seldom gains more than this.
  const double least = hypotheses.ranking().front().log_odds - kClearLead - kLeastOdds;
  while (!refined.empty() && refined.back().log_odds < least) refined.pop_back();
  hypotheses.add(estimator->perturb(untried(poses_of(refined), perturbed_), random_));
  // A pose that can slide must have rivals to show for it.
  const Pose leader = hypotheses.winner().pose;
  hypotheses.add(estimator->slide(leader, kSlideReach * hypotheses.answer_distance(leader)));
  tracer.record("refine", finalists.size(), hypotheses.ranking().size());
}

bool Pipeline::was_cut_short() const {
  const auto ran_out = [](const auto& proposer) { return proposer->was_cut_short(); };
  return !has_clear_winner(hypotheses) &&
         std::any_of(estimator->competing.begin(), estimator->competing.end(), ran_out);
}

void Pipeline::branch_over(const ExhaustiveTask& task) {
  coverage = search_exhaustively(*estimator, task, hypotheses, random_);
  tracer.record("exhaustive", 0, hypotheses,
                coverage.ruled_out ? "every other pose is ruled out" : "some poses are not ruled out");
}

void Pipeline::rule_out_others() {
  std::optional<ExhaustiveTask> task =
      estimator->rounds.empty() ? std::nullopt : estimator->exhaustive_task(hypotheses, false);
  if (!task) return;
  if (task->is_partial)
    task->fitted =
        estimator->final_fit(hypotheses.winner().pose, estimator->options.refinement, Finish::Stable).pose;
  const bool cut_short = coverage.cut_short;
  branch_over(*task);
  coverage.cut_short = cut_short;
}

void Pipeline::raise_to(Level level) {
  if (!estimator->add_evidence(level)) return;
  // Edges move poses and suggest new ones. Free space only speaks against them.
  const bool moves = level == Level::Appearance;
  std::vector<Hypothesis> all = hypotheses.all();
  control_.for_each(all.size(), [&](std::size_t at) {
    all[at] = moves ? estimator->refine(all[at].pose) : estimator->verify(all[at].pose);
  });
  hypotheses.replace_all(std::move(all));
  const std::vector<Pose> proposed = moves ? propose(estimator->admitted) : std::vector<Pose>();
  tracer.record(moves ? "appearance" : "free_space", proposed.size(), proposed.size());
  if (moves) refine_and_verify(proposed, 0);
}

void Pipeline::look_closer() {
  if (!estimator->can_look_closer(hypotheses)) return;
  raise_to(Level::FreeSpace);
  const std::size_t before = hypotheses.ranking().size();
  const char* finding = estimator->look_closer(hypotheses);
  tracer.record("full_resolution", before, hypotheses, finding);
}

}  // namespace pcl::concave
