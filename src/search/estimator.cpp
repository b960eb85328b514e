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
std::vector<Candidate> score_each(const std::vector<Pose>& poses, const Control& control,
                                  const std::function<Candidate(const Pose&)>& score) {
  constexpr double kSkipped = -HUGE_VAL;
  std::vector<Candidate> candidates(poses.size());
  control.for_each(poses.size(), [&](std::size_t index) {
    candidates[index] =
        index > 0 && control.interrupted() ? Candidate{poses[index], kSkipped} : score(poses[index]);
  });
  const auto skipped = [](const Candidate& candidate) { return candidate.score == kSkipped; };
  candidates.erase(std::remove_if(candidates.begin(), candidates.end(), skipped), candidates.end());
  return candidates;
}

}  // namespace

std::vector<Candidate> Strategy::play_round(int round) {
  const Toolkit::Round& effort = toolkit_.rounds[round];
  std::vector<Pose> poses;
  gather(toolkit_.screened, round, poses);
  poses = screen(poses, effort.finalists);
  gather(toolkit_.unscreened, round, poses);
  std::vector<Candidate> candidates = settle_each(poses);
  if (effort.shaken > 0) add_shaken(candidates, effort.shaken);
  return restored(std::move(candidates));
}

bool Strategy::was_cut_short() const {
  return std::any_of(toolkit_.screened.begin(), toolkit_.screened.end(),
                     [](const auto& proposer) { return proposer->was_cut_short(); });
}

Candidate Strategy::assess(const Pose& pose) const {
  return restored(toolkit_.evidence->assess(across(pose)));
}

std::vector<Candidate> Strategy::assess_each(const std::vector<Pose>& poses) const {
  return score_each(poses, clouds_.control, [&](const Pose& pose) { return assess(pose); });
}

Candidate Strategy::polish(const Pose& pose) const {
  return restored(settle(across(pose)));
}

std::vector<Candidate> Strategy::polish_each(const std::vector<Pose>& poses) const {
  return score_each(poses, clouds_.control, [&](const Pose& pose) { return polish(pose); });
}

std::vector<Candidate> Strategy::shake(const Pose& pose) {
  std::vector<Candidate> candidates = {{across(pose)}};
  add_shaken(candidates, 1);
  candidates.erase(candidates.begin());
  return restored(std::move(candidates));
}

std::vector<Candidate> Strategy::slides(const Pose& pose, double distance) const {
  const std::vector<Twist> motions = toolkit_.evidence->motions(across(pose));
  if (motions.empty()) return {};
  const auto slid = [&](double sign) {
    return motions.front().applied(across(pose), sign * distance / unit_under(pose));
  };
  return restored(settle_each({slid(1), slid(-1)}));
}

std::optional<Shortlist> Strategy::look_closely(const Standings& standings) const {
  const Candidate winner = standings.winner();
  // A few points have no finer level, so it is left only to tell twins from other rivals.
  if (toolkit_.sparse) {
    Shortlist tied{standings.rivals_of(winner, kSureLead)};
    tied.twins = std::all_of(tied.poses.begin(), tied.poses.end(),
                             [&](const Candidate& rival) { return are_twins(winner.pose, rival.pose); });
    tied.poses.insert(tied.poses.begin(), winner);
    return tied;
  }
  if (!toolkit_.surfaces || !winner.fits || standings.standing(winner) < kSureLead) return std::nullopt;
  std::vector<Candidate> contenders = standings.rivals_of(winner, Standings::kClearLead);
  constexpr std::size_t kMostContenders = 15;
  contenders.resize(std::min(contenders.size(), kMostContenders));
  contenders.insert(contenders.begin(), winner);
  // Going across twice is the identity, so restoring also takes candidates to the toolkit's side.
  std::optional<Shortlist> shortlist =
      concave::look_closely(toolkit_, restored(contenders), standings.is_guess(winner),
                            standings.answer_distance(winner.pose) / unit_under(winner.pose));
  if (shortlist) shortlist->poses = restored(shortlist->poses);
  return shortlist;
}

bool Strategy::are_twins(const Pose& first, const Pose& second) const {
  if (toolkit_.sparse) return concave::are_twins(*toolkit_.sparse, across(first), across(second));
  if (!toolkit_.surfaces) return false;
  toolkit_.surfaces->look_closer();
  return concave::are_twins(*toolkit_.surfaces, across(first), across(second));
}

Refined Strategy::refine(const Pose& pose, const RefinementOptions& options, bool may_centre) const {
  const std::optional<Pose> centred =
      toolkit_.surfaces && may_centre ? centred_on_model(toolkit_, across(pose)) : std::nullopt;
  const bool firmly = centred || !assess(pose).pinned;
  Refined refined =
      toolkit_.refiner->refine(centred.value_or(across(pose)), firmly, in_units(options, unit_under(pose)));
  refined.pose = across(refined.pose);
  if (clouds_.swapped)
    refined.contacts =
        exchanged(std::move(refined.contacts), refined.pose, clouds_.motion.scale_of(refined.pose));
  return refined;
}

Refined Strategy::measure(const Pose& pose) const {
  RefinementOptions no_steps;
  no_steps.max_iterations = 0;
  return refine(pose, no_steps);
}

Candidate Strategy::restored(Candidate candidate) const {
  candidate.pose = across(candidate.pose);
  candidate.rmse *= unit_under(candidate.pose);
  candidate.inlier_distance *= unit_under(candidate.pose);
  return candidate;
}

std::vector<Candidate> Strategy::restored(std::vector<Candidate> candidates) const {
  for (Candidate& candidate : candidates) candidate = restored(candidate);
  return candidates;
}

void Strategy::gather(const std::vector<std::unique_ptr<Proposer>>& proposers, int round,
                      std::vector<Pose>& poses) {
  for (const auto& proposer : proposers) {
    const std::vector<Pose> proposed = proposer->propose(round, random_);
    poses.insert(poses.end(), proposed.begin(), proposed.end());
  }
}

std::vector<Pose> Strategy::screen(const std::vector<Pose>& poses, std::size_t finalists) const {
  std::vector<Candidate> glanced = score_each(poses, clouds_.control, [&](const Pose& pose) {
    const Pose rough = toolkit_.refiner->polish(pose, Polish::Rough);
    return Candidate{rough, toolkit_.evidence->coarse_score(rough)};
  });
  keep_distinct(glanced, toolkit_.source, toolkit_.resolution, finalists);
  return poses_of(glanced);
}

/// A pose that can slide drifts as it is polished, so it is polished again and held, if it fits that way too.
Candidate Strategy::settle(const Pose& pose) const {
  const Candidate free = toolkit_.evidence->assess(toolkit_.refiner->polish(pose, Polish::Full));
  if (free.pinned || !free.fits) return free;
  const Candidate held = toolkit_.evidence->assess(toolkit_.refiner->polish(pose, Polish::Held));
  return held.fits ? held : free;
}

std::vector<Candidate> Strategy::settle_each(const std::vector<Pose>& poses) const {
  return score_each(poses, clouds_.control, [&](const Pose& pose) { return settle(pose); });
}

/// A wide polish can glue together the two sides of a thin part, each seen by one scan, and so settle a
/// little beside the true pose. Narrow polishes from all around it find that pose again.
void Strategy::add_shaken(std::vector<Candidate>& candidates, std::size_t leaders) {
  keep_distinct(candidates, toolkit_.source, toolkit_.resolution);
  std::vector<Pose> starts;
  for (std::size_t rank = 0; rank < std::min(leaders, candidates.size()); ++rank) {
    const std::vector<Pose> around = toolkit_.refiner->shakes(candidates[rank].pose, random_);
    starts.insert(starts.end(), around.begin(), around.end());
  }
  const std::vector<Candidate> shaken = score_each(starts, clouds_.control, [&](const Pose& start) {
    return toolkit_.evidence->assess(toolkit_.refiner->polish(start, Polish::Narrow));
  });
  candidates.insert(candidates.end(), shaken.begin(), shaken.end());
}

}  // namespace pcl::concave
