#include "decide/hypothesis_set.h"

#include <algorithm>
#include <utility>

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

void HypothesisSet::add_guess(const Pose& guess, const Hypothesis& refined) {
  if (refined.guess_credit() > 0 && separation(guess, refined.pose) < kNearGuess) guess_ = refined;
  add({refined});
}

std::vector<Hypothesis> HypothesisSet::all() const {
  std::vector<Hypothesis> all = ranking_;
  if (guess_) all.push_back(*guess_);
  return all;
}

void HypothesisSet::replace_all(std::vector<Hypothesis> remeasured) {
  if (concluded_) return;
  if (guess_) guess_ = remeasured.back();
  ranking_.clear();
  add(remeasured);
}

void HypothesisSet::conclude(std::vector<Hypothesis> survivors, bool twins) {
  ranking_ = std::move(survivors);
  concluded_ = true;
  twins_ = twins;
}

const Hypothesis& HypothesisSet::winner() const {
  const Hypothesis& best = ranking_.front();
  if (!guess_ || concluded_) return best;
  // Where the clouds can slide, higher odds mean only that more of them overlap.
  if (same_answer(best.pose, guess_->pose))
    return guess_->is_constrained() && best.is_decisive() ? best : *guess_;
  return guess_->log_odds + guess_->guess_credit() >= best.log_odds ? *guess_ : best;
}

double HypothesisSet::posterior(const Hypothesis& chosen) const {
  return chosen.log_odds + (is_guess(chosen) && !chosen.is_contradicted() ? guess_->guess_credit() : 0);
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

}  // namespace pcl::concave
