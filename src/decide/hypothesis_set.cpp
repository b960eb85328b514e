#include "decide/hypothesis_set.h"

#include <algorithm>
#include <utility>

#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kMostRanked = 32;
constexpr std::size_t kMostRivals = 8;

}  // namespace

HypothesisSet::HypothesisSet(const Problem& problem)
    : problem_(problem), source_(problem.source.spread), target_(problem.target.spread) {}

double HypothesisSet::separation(const Pose& first, const Pose& second) const {
  const double source_radius = problem_.motion.scale_of(first) * source_.radius();
  if (source_radius <= target_.radius())
    return source_.displacement(first, second) / std::max(source_radius, 1e-9);
  return problem_.motion.scale_of(first) * target_.displacement(inverted(first), inverted(second)) /
         std::max(target_.radius(), 1e-9);
}

bool HypothesisSet::same_answer(const Pose& first, const Pose& second) const {
  return separation(first, second) < kSameAnswer;
}

double HypothesisSet::answer_distance(const Pose& pose) const {
  return kSameAnswer * std::min(problem_.motion.scale_of(pose) * source_.radius(), target_.radius());
}

void HypothesisSet::add(const std::vector<Hypothesis>& candidates) {
  std::vector<Hypothesis> all = std::move(ranking_);
  all.insert(all.end(), candidates.begin(), candidates.end());
  ranking_.clear();
  for (const int index : best_first(all)) {
    const Hypothesis& candidate = all[index];
    const auto repeats = [&](const Hypothesis& known) { return same_answer(known.pose, candidate.pose); };
    if (ranking_.size() < kMostRanked && std::none_of(ranking_.begin(), ranking_.end(), repeats)) {
      ranking_.push_back(candidate);
    }
  }
}

void HypothesisSet::add_guess(const Hypothesis& settled) {
  if (settled.guess_credit() > 0 && separation(problem_.guess, settled.pose) < kNearGuess) guess_ = settled;
  add({settled});
}

void HypothesisSet::rescore(const std::function<std::vector<Hypothesis>(const std::vector<Pose>&)>& assess) {
  if (guess_) guess_ = assess({guess_->pose}).front();
  add(assess(poses_of(std::exchange(ranking_, {}))));
}

void HypothesisSet::add_rival(const Hypothesis& rival, bool twin) {
  if (!shortlist_) {
    std::vector<Hypothesis> poses = rivals_of(winner(), kSureLead);
    poses.insert(poses.begin(), winner());
    shortlist_ = {poses, poses.size() == 1};
  }
  shortlist_->poses.push_back(rival);
  shortlist_->twins = shortlist_->twins && twin;
}

Hypothesis HypothesisSet::winner() const {
  if (shortlist_) return shortlist_->poses.front();
  const Hypothesis& best = ranking_.front();
  if (!guess_) return best;
  // Where the clouds can slide, a higher score means only that more of them overlap.
  if (same_answer(best.pose, guess_->pose))
    return guess_->is_constrained() && best.is_decisive() ? best : *guess_;
  return guess_->log_odds + guess_->guess_credit() >= best.log_odds ? *guess_ : best;
}

double HypothesisSet::standing(const Hypothesis& chosen) const {
  return chosen.log_odds + (is_guess(chosen) && !chosen.is_contradicted() ? guess_->guess_credit() : 0);
}

double HypothesisSet::lead(const Hypothesis& chosen) const {
  const std::vector<Hypothesis> rivals = rivals_of(chosen, HUGE_VAL);
  return standing(chosen) - (rivals.empty() ? 0 : rivals.front().log_odds);
}

std::vector<Hypothesis> HypothesisSet::rivals_of(const Hypothesis& chosen, double margin) const {
  std::vector<Hypothesis> rivals;
  for (const Hypothesis& other : ranking_) {
    if (other.log_odds > std::max(0.0, chosen.log_odds - margin) && !same_answer(chosen.pose, other.pose))
      rivals.push_back(other);
  }
  return rivals;
}

bool HypothesisSet::has_clear_winner() const {
  const Hypothesis best = winner();
  return best.is_decisive() && lead(best) > kClearLead;
}

bool HypothesisSet::settled() const {
  const Hypothesis best = winner();
  // Further rounds cannot find a better pose than an unbeatable one, so it needs no margin for them.
  return has_clear_winner() || (best.is_unbeatable() && lead(best) > kSureLead);
}

Judgement HypothesisSet::judge(const Hypothesis& chosen) const {
  // A pose that slides has rivals all along its way, however they score.
  std::vector<Pose> rivals = poses_of(rivals_of(chosen, chosen.is_constrained() ? kSureLead : HUGE_VAL));
  rivals.resize(std::min(rivals.size(), kMostRivals));
  const bool shortlisted = shortlist_ && chosen.is_constrained() && same_answer(winner().pose, chosen.pose);
  if (shortlisted) rivals = poses_of(std::vector(shortlist_->poses.begin() + 1, shortlist_->poses.end()));
  const bool leads = chosen.is_constrained() && rivals.empty();
  if (!chosen.fits() || standing(chosen) < kSureLead || (chosen.is_marginal() && !leads)) {
    const std::size_t fewest = std::min(problem_.source.size(), problem_.target.size());
    const bool few = static_cast<int>(fewest) < 2 * problem_.motion.degrees_of_freedom();
    return {Verdict::NoMatch, few ? Cause::TooFewPoints : Cause::WeakFit};
  }
  if (leads) return {Verdict::Aligned, Cause::None, true};
  const Cause tie = shortlisted && shortlist_->twins ? Cause::Symmetry : Cause::Rivals;
  return {Verdict::Ambiguous, chosen.is_constrained() ? tie : Cause::Sliding, is_guess(chosen), rivals};
}

Judgement HypothesisSet::judge_version(const Hypothesis& chosen) const {
  const Hypothesis best = winner();
  return judge(same_answer(best.pose, chosen.pose) ? best : chosen);
}

}  // namespace pcl::concave
