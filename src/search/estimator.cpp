#include "search/estimator.h"

#include <algorithm>
#include <functional>

#include "search/alternatives.h"
#include "search/full_resolution.h"
#include "support/distinct_poses.h"
#include "verify/probe_verifier.h"
#include "verify/residual_test.h"

namespace pcl::concave {
namespace {

/// What `score` makes of each pose, in parallel. Once the run is interrupted, all but the first that are
/// still waiting are dropped.
std::vector<Hypothesis> score_each(const std::vector<Pose>& poses, const Control& control,
                                   const std::function<Hypothesis(const Pose&)>& score) {
  constexpr double kSkipped = -HUGE_VAL;
  std::vector<Hypothesis> candidates(poses.size());
  control.for_each(poses.size(), [&](std::size_t index) {
    candidates[index] =
        index > 0 && control.interrupted() ? Hypothesis{poses[index], {}, kSkipped} : score(poses[index]);
  });
  const auto skipped = [](const Hypothesis& candidate) { return candidate.log_odds == kSkipped; };
  candidates.erase(std::remove_if(candidates.begin(), candidates.end(), skipped), candidates.end());
  return candidates;
}

}  // namespace

std::vector<Hypothesis> Strategy::play_round(int round) {
  const Toolkit::Round& effort = toolkit_.rounds[round];
  std::vector<Pose> poses;
  gather(toolkit_.screened, round, poses);
  poses = screen(poses, effort.finalists);
  gather(toolkit_.unscreened, round, poses);
  std::vector<Hypothesis> candidates = settle_each(poses);
  if (effort.perturbed > 0) add_perturbed(candidates, effort.perturbed);
  return candidates;
}

bool Strategy::was_cut_short() const {
  return std::any_of(toolkit_.screened.begin(), toolkit_.screened.end(),
                     [](const auto& proposer) { return proposer->was_cut_short(); });
}

Hypothesis Strategy::assess(const Pose& pose) const {
  return toolkit_.assess(pose);
}

std::vector<Hypothesis> Strategy::assess_each(const std::vector<Pose>& poses) const {
  std::vector<Hypothesis> all(poses.size());
  problem_.control.for_each(poses.size(), [&](std::size_t at) { all[at] = assess(poses[at]); });
  return all;
}

Hypothesis Strategy::refine(const Pose& pose) const {
  return settle(pose);
}

std::vector<Hypothesis> Strategy::refine_each(const std::vector<Pose>& poses) const {
  return score_each(poses, problem_.control, [&](const Pose& pose) { return refine(pose); });
}

std::vector<Hypothesis> Strategy::perturb(const Pose& pose) {
  std::vector<Hypothesis> candidates = {{pose, {}}};
  add_perturbed(candidates, 1);
  candidates.erase(candidates.begin());
  return candidates;
}

std::vector<Hypothesis> Strategy::slides(const Pose& pose, double distance) const {
  const std::vector<Twist> motions = toolkit_.evidence->motions(pose);
  if (motions.empty()) return {};
  const auto slid = [&](double sign) { return motions.front().applied(pose, sign * distance); };
  return settle_each({slid(1), slid(-1)});
}

std::optional<Shortlist> Strategy::look_closely(const HypothesisSet& standings) const {
  const Hypothesis winner = standings.winner();
  // A few points have no finer level, so it is left only to tell twins from other rivals.
  if (toolkit_.sparse) {
    Shortlist tied{standings.rivals_of(winner, kSureLead)};
    tied.twins = std::all_of(tied.poses.begin(), tied.poses.end(),
                             [&](const Hypothesis& rival) { return are_twins(winner.pose, rival.pose); });
    tied.poses.insert(tied.poses.begin(), winner);
    return tied;
  }
  if (!toolkit_.surfaces || !winner.fits() || standings.posterior(winner) < kSureLead) return std::nullopt;
  std::vector<Hypothesis> contenders = standings.rivals_of(winner, kClearLead);

  contenders.resize(std::min(contenders.size(), HypothesisSet::kMostContenders - 1));
  contenders.insert(contenders.begin(), winner);

  std::optional<Shortlist> shortlist = concave::look_closely(toolkit_, contenders, standings.is_guess(winner),
                                                             standings.answer_distance(winner.pose));

  return shortlist;
}

bool Strategy::are_twins(const Pose& first, const Pose& second) const {
  if (toolkit_.sparse) return concave::are_twins(*toolkit_.sparse, first, second);
  if (!toolkit_.surfaces) return false;
  toolkit_.surfaces->look_closer();
  return concave::are_twins(*toolkit_.surfaces, first, second);
}

FinalFit Strategy::final_fit(const Pose& pose, const RefinementOptions& options, bool may_centre) const {
  const std::optional<Pose> centred =
      toolkit_.surfaces && may_centre ? centred_on_model(toolkit_, pose) : std::nullopt;
  const bool damped = centred || !assess(pose).is_constrained();
  FinalFit refined = toolkit_.refiner->final_fit(centred.value_or(pose), damped,
                                                 in_units(options, problem_.user_unit(pose)));

  return refined;
}

FinalFit Strategy::measure(const Pose& pose) const {
  RefinementOptions no_steps;
  no_steps.max_iterations = 0;
  return final_fit(pose, no_steps);
}

void Strategy::gather(const std::vector<std::unique_ptr<Proposer>>& proposers, int round,
                      std::vector<Pose>& poses) {
  for (const auto& proposer : proposers) {
    const std::vector<Pose> proposed = proposer->propose(round, random_);
    poses.insert(poses.end(), proposed.begin(), proposed.end());
  }
}

std::vector<Pose> Strategy::screen(const std::vector<Pose>& poses, std::size_t finalists) const {
  std::vector<Hypothesis> glanced = score_each(poses, problem_.control, [&](const Pose& pose) {
    const Pose rough = toolkit_.refiner->refine(pose, Refinement::Coarse);
    return Hypothesis{rough, {}, toolkit_.evidence->coarse_score(rough)};
  });
  keep_distinct(glanced, toolkit_.source, toolkit_.resolution, finalists);
  return poses_of(glanced);
}

/// A pose that can slide drifts as it is refined, so it is refined again and held, if it fits that way too.
Hypothesis Strategy::settle(const Pose& pose) const {
  const Hypothesis free = toolkit_.assess(toolkit_.refiner->refine(pose, Refinement::Full));
  if (free.is_constrained() || !free.fits()) return free;
  const Hypothesis held = toolkit_.assess(toolkit_.refiner->refine(pose, Refinement::Damped));
  return held.fits() ? held : free;
}

std::vector<Hypothesis> Strategy::settle_each(const std::vector<Pose>& poses) const {
  return score_each(poses, problem_.control, [&](const Pose& pose) { return settle(pose); });
}

/// A wide polish can glue together the two sides of a thin part, each seen by one scan, and so settle a
/// little beside the true pose. Narrow refinements from all around it find that pose again.
void Strategy::add_perturbed(std::vector<Hypothesis>& candidates, std::size_t leaders) {
  keep_distinct(candidates, toolkit_.source, toolkit_.resolution);
  std::vector<Pose> starts;
  for (std::size_t rank = 0; rank < std::min(leaders, candidates.size()); ++rank) {
    const std::vector<Pose> around = toolkit_.refiner->perturbations(candidates[rank].pose, random_);
    starts.insert(starts.end(), around.begin(), around.end());
  }
  const std::vector<Hypothesis> perturbed = score_each(starts, problem_.control, [&](const Pose& start) {
    return toolkit_.assess(toolkit_.refiner->refine(start, Refinement::Narrow));
  });
  candidates.insert(candidates.end(), perturbed.begin(), perturbed.end());
}

}  // namespace pcl::concave
