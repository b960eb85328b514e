#include "search/pipeline.h"

#include "search/estimators.h"
#include "search/exhaustive.h"
#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

/// Whether a second view of the clouds gives the better answer. It also takes over an answer that both share.
bool is_clearer(const Seeding& second, const Seeding& first) {
  if (!second.is_usable() || !first.is_usable()) return second.is_usable();
  const Hypothesis challenger = second.standings.winner(), holder = first.standings.winner();
  if (first.standings.same_answer(holder.pose, challenger.pose)) return true;
  return second.standings.lead(challenger) > first.standings.lead(holder);
}

Seeding start_from_guess(Toolkit toolkit, const Problem& problem, const Options& options) {
  Seeding seeding{Strategy(std::move(toolkit), problem, options.seed),
                  HypothesisSet(problem.source.spread, problem.target.spread, problem.motion,
                                std::min(problem.source.size(), problem.target.size()))};
  seeding.standings.add_guess(problem.guess, seeding.strategy.refine(problem.guess));
  return seeding;
}

Seeding play_rounds(Seeding seeding, const Patience& patience, const Control& control) {
  Strategy& strategy = seeding.strategy;
  HypothesisSet& standings = seeding.standings;
  if (reason_to_stop(standings, 0) != nullptr) return seeding;
  const int rounds = std::min(patience.most_rounds, strategy.rounds());
  for (int round = 0; round < rounds && !control.interrupted(); ++round) {
    control.report({"seeding"});
    standings.add(strategy.play_round(round));
    const Pose leader = standings.winner().pose;
    standings.add(strategy.slides(leader, kSlideReach * standings.answer_distance(leader)));
    // Free space only lowers scores, and a short search is after a decisive pose.
    const bool is_needless = (is_settled(standings) && standings.winner().is_clean()) ||
                             (patience.is_short() && !standings.winner().is_decisive());
    if (!is_needless && !control.interrupted()) seeding.look_around();
    if (reason_to_stop(standings, round + 1) != nullptr || patience.is_in_vain(standings)) break;
  }
  seeding.cut_short = strategy.was_cut_short() && !is_settled(standings);
  return seeding;
}

Seeding seed_in_rounds(const Problem& problem, const Options& options, const Control& control,
                       const Patience& patience) {
  const auto seed_with = [&](Toolkit toolkit) {
    return play_rounds(start_from_guess(std::move(toolkit), problem, options), patience, control);
  };
  ToolkitChoice choice = choose_toolkits(problem, options, patience.most_rounds > 0 && patience.is_short());
  Seeding first = seed_with(std::move(choice.first));
  const bool enough =
      first.standings.winner().is_decisive() || (first.is_usable() && !choice.second_checks_first);
  if (enough || patience.most_rounds == 0 || !choice.second || control.interrupted()) return first;

  std::optional<Toolkit> other = choice.second();
  if (!other) return first;
  Seeding second = seed_with(std::move(*other));
  return std::move(is_clearer(second, first) ? second : first);
}

/// A few points on a dense surface give nothing to vote with, so the branch and bound finds their poses.
std::optional<Seeding> place_on_surface(const Problem& problem, const Options& options, bool quickly) {
  // In runs of distances read, of which a core does about a hundred million a second.
  constexpr ExhaustiveTask::Budget kFullBudget{250'000'000, 400'000'000},
      kQuickBudget{60'000'000, 60'000'000};
  if (!problem.is_probed() || problem.motion.is_linear() || options.any_scale) return std::nullopt;

  if (static_cast<int>(problem.source.size()) <= problem.motion.degrees_of_freedom()) return std::nullopt;
  std::optional<Toolkit> toolkit = sparse_toolkit(problem);
  if (!toolkit) return std::nullopt;

  const ProbePair& pair = *toolkit->sparse;
  Seeding seeding = start_from_guess(std::move(*toolkit), problem, options);
  const bool finished = search_exhaustively(
      {problem, pair.probes, *pair.fine->tree, pair.fine->gap, quickly ? kQuickBudget : kFullBudget}, options,
      seeding);
  seeding.cut_short = !finished && !seeding.standings.winner().is_decisive();
  return seeding;
}

}  // namespace

void Seeding::look_around() {
  if (strategy.look_around()) standings.replace_all(strategy.assess_each(poses_of(standings.all())));
}

void Seeding::look_closely() {
  if (std::optional<Shortlist> shortlist = strategy.look_closely(standings))
    if (shortlist->poses.front().is_constrained()) standings.conclude(shortlist->poses, shortlist->twins);
}

Seeding find_seeds(const Problem& problem, const Options& options, const Control& control,
                   const Patience& patience) {
  std::optional<Seeding> placed =
      patience.most_rounds > 0 ? place_on_surface(problem, options, patience.is_short()) : std::nullopt;
  if (!placed) return seed_in_rounds(problem, options, control, patience);
  if (placed->standings.winner().is_decisive() || control.interrupted()) return std::move(*placed);

  // The search may have been cut short, or more than a fifth of the points may be off the surface.
  Seeding seeded = seed_in_rounds(problem, options, control, patience);
  placed->standings.add(placed->strategy.refine_each(poses_of(seeded.standings.ranking())));
  const Hypothesis seed = seeded.standings.winner();
  // A few dozen points give normals so poor that unrelated shapes get high odds, though seldom in just one
  // pose.
  const bool stands_out = seeded.strategy.sees_surfaces()
                              ? has_clear_winner(seeded.standings) && seed.is_clean()
                              : seed.is_decisive();
  const bool trusted =
      stands_out || (seeded.is_usable() && options.guess != kIdentity && seeded.standings.is_guess(seed));
  return std::move(trusted && !placed->is_usable() ? seeded : *placed);
}

}  // namespace pcl::concave
