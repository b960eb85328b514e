#include "decide/hypothesis_set.h"

#include <algorithm>
#include <utility>

#include "decide/log_odds.h"
#include "decide/thresholds.h"
#include "support/distinct_poses.h"

namespace pcl::concave {

double HypothesisSet::separation(const Pose& first, const Pose& second) const {
  const double scale = motion_.scale_of(first);
  if (scale * source_.radius() <= target_.radius())
    return source_.displacement(first, second) / std::max(scale * source_.radius(), kNegligibleLength);
  return scale * target_.displacement(inverted(first), inverted(second)) /
         std::max(target_.radius(), kNegligibleLength);
}

bool HypothesisSet::same_answer(const Pose& first, const Pose& second) const {
  return separation(first, second) < kSameAnswer;
}

double HypothesisSet::answer_distance(const Pose& pose) const {
  return kSameAnswer * std::min(motion_.scale_of(pose) * source_.radius(), target_.radius());
}

void HypothesisSet::add(const std::vector<Hypothesis>& hypotheses) {
  if (concluded_) return;
  std::vector<Hypothesis> all = std::exchange(ranking_, {});
  all.insert(all.end(), hypotheses.begin(), hypotheses.end());
  for (const int index : best_first(all)) {
    const auto repeats = [&](const Hypothesis& known) { return same_answer(known.pose, all[index].pose); };
    if (ranking_.size() < kMostRanked && std::none_of(ranking_.begin(), ranking_.end(), repeats))
      ranking_.push_back(all[index]);
  }
}

void HypothesisSet::add_start(const Pose& start, const Hypothesis& refined, bool guessed) {
  guessed_ = guessed;
  if (refined.guess_credit() > 0 && separation(start, refined.pose) < kNearGuess) start_ = refined;
  add({refined});
}

std::vector<Hypothesis> HypothesisSet::all() const {
  std::vector<Hypothesis> all = ranking_;
  if (start_) all.push_back(*start_);
  return all;
}

void HypothesisSet::replace_all(std::vector<Hypothesis> remeasured) {
  if (concluded_) return;
  if (start_) start_ = remeasured.back();
  ranking_.clear();
  add(remeasured);
}

void HypothesisSet::conclude(std::vector<Hypothesis> survivors, bool twins) {
  ranking_ = std::move(survivors);
  concluded_ = true;
  twins_ = twins;
}

Hypothesis HypothesisSet::winner() const {
  const Hypothesis& best = ranking_.front();
  if (!start_ || concluded_) return best;
  // Where the clouds can slide, higher odds mean only that more of them overlap.
  if (same_answer(best.pose, start_->pose))
    return start_->is_constrained() && best.is_decisive() ? best : *start_;
  if (guessed_) return start_->log_odds + start_->guess_credit() >= best.log_odds ? *start_ : best;
  // A mere start yields to a pose that less speaks against, as when it leaves a part on a table unmatched.
  if (contradiction_of(start_->features) > contradiction_of(best.features) + kNegligibleShare / 2 &&
      best.is_likely())
    return best;
  const bool both_slide = start_->slides_throughout() && !best.is_constrained();
  const bool ties = start_->log_odds > best.log_odds - kSureLead &&
                    (start_->log_odds >= kLeastOdds || start_->covers_most());
  return both_slide || ties ? *start_ : best;
}

double HypothesisSet::posterior(const Hypothesis& chosen) const {
  return chosen.log_odds + (is_guess(chosen) && !chosen.is_contradicted() ? start_->guess_credit() : 0);
}

double HypothesisSet::probability(const Hypothesis& chosen) const {
  if (!chosen.fits()) return 0;
  // In multiples of the chosen pose's odds. There being no match has odds of one.
  const double own = posterior(chosen);
  double right = 1, wrong = std::exp(-own);
  for (const Hypothesis& other : others_than(chosen)) {
    if (other.fits() || concluded_)
      (has_only_twins(chosen) ? right : wrong) += std::exp(other.log_odds - own);
  }
  return 1 / (1 + wrong / right);
}

double HypothesisSet::lead(const Hypothesis& chosen) const {
  const std::vector<Hypothesis> rivals = rivals_of(chosen, HUGE_VAL);
  return posterior(chosen) - (rivals.empty() ? 0 : rivals.front().log_odds);
}

std::vector<Hypothesis> HypothesisSet::others_than(const Hypothesis& chosen) const {
  // The two faces of a sheet are nearer than two answers otherwise are.
  if (is_concluded_for(chosen)) return {ranking_.begin() + 1, ranking_.end()};
  std::vector<Hypothesis> others;
  std::copy_if(ranking_.begin(), ranking_.end(), std::back_inserter(others),
               [&](const Hypothesis& other) { return !same_answer(chosen.pose, other.pose); });
  return others;
}

std::vector<Hypothesis> HypothesisSet::rivals_of(const Hypothesis& chosen, double margin) const {
  std::vector<Hypothesis> rivals = others_than(chosen);
  const auto is_behind = [&](const Hypothesis& other) {
    return !(other.log_odds > std::max(0.0, chosen.log_odds - margin));
  };
  if (!is_concluded_for(chosen))
    rivals.erase(std::remove_if(rivals.begin(), rivals.end(), is_behind), rivals.end());
  return rivals;
}

std::vector<Hypothesis> HypothesisSet::leaders(double margin) const {
  std::vector<Hypothesis> found = rivals_of(winner(), margin);
  found.insert(found.begin(), winner());
  return found;
}

}  // namespace pcl::concave
