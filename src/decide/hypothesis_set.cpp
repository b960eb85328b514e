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
  if (start_) start_ = remeasured.back();
  ranking_.clear();
  add(remeasured);
}

void HypothesisSet::keep_only(std::vector<Hypothesis> survivors, bool twins) {
  start_ = is_start(survivors.front()) ? std::optional(survivors.front()) : std::nullopt;
  ranking_ = std::move(survivors);
  twins_ = twins;
}

void HypothesisSet::add_equals(const std::vector<Pose>& poses, double least_log_odds) {
  if (poses.empty()) return;
  std::vector<Hypothesis> all = {winner()};
  all[0].log_odds = std::max(posterior(all[0]), least_log_odds);
  for (const Pose& pose : poses) all.push_back({pose, all[0].features, all[0].log_odds});
  for (const Hypothesis& other : others()) {
    const auto is_other = [&](const Pose& pose) { return same_answer(pose, other.pose); };
    if (std::none_of(poses.begin(), poses.end(), is_other)) all.push_back(other);
  }
  start_.reset();
  keep_only(std::move(all));
}

Hypothesis HypothesisSet::winner() const {
  const Hypothesis& best = ranking_.front();
  if (!start_) return best;
  // Where the clouds can slide, higher odds mean only that more of them overlap.
  if (same_answer(best.pose, start_->pose))
    return start_->is_constrained() && best.is_decisive() ? best : *start_;
  if (guessed_) return posterior(*start_) >= best.log_odds ? *start_ : best;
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

double HypothesisSet::probability() const {
  if (!winner().fits()) return 0;
  // In multiples of the winner's odds. There being no match has odds of one.
  const double own = posterior(winner());
  double right = 1, wrong = std::exp(-own);
  for (const Hypothesis& other : others())
    (twins_ ? right : wrong) += other.fits() ? std::exp(other.log_odds - own) : 0;
  for (const Mismatch& mismatch : mismatches_) wrong += right * std::exp(mismatch.posterior - own);
  return 1 / (1 + wrong / right);
}

double HypothesisSet::lead() const {
  const std::vector<Hypothesis> next = rivals(HUGE_VAL);
  return posterior(winner()) - (next.empty() ? 0 : next.front().log_odds);
}

bool HypothesisSet::is_overruled_by(const Mismatch& mismatch) const {
  const Hypothesis best = winner();
  return mismatch.posterior >= kLeastOdds &&
         (!best.fits() || posterior(best) - mismatch.posterior < kLeastOdds);
}

const Mismatch* HypothesisSet::overruling() const {
  const auto found = std::find_if(mismatches_.rbegin(), mismatches_.rend(),
                                  [&](const Mismatch& each) { return is_overruled_by(each); });
  return found != mismatches_.rend() ? &*found : nullptr;
}

std::vector<Hypothesis> HypothesisSet::others() const {
  const Hypothesis chosen = winner();
  // A closer look may have left poses that are nearer than two answers otherwise are, such as the faces of a
  // sheet.
  const bool is_first = same_answer(chosen.pose, ranking_.front().pose);
  std::vector<Hypothesis> found;
  std::copy_if(ranking_.begin() + (is_first ? 1 : 0), ranking_.end(), std::back_inserter(found),
               [&](const Hypothesis& other) { return is_first || !same_answer(chosen.pose, other.pose); });
  if (!chosen.is_told_by_texture()) return found;
  for (Hypothesis& other : found) other.log_odds -= std::exchange(other.unlikeness, 0);
  std::vector<Hypothesis> ranked;
  for (const int index : best_first(found)) ranked.push_back(found[index]);
  return ranked;
}

std::vector<Hypothesis> HypothesisSet::rivals(double margin) const {
  std::vector<Hypothesis> found = others();
  const double least = std::max(0.0, winner().log_odds - margin);
  found.erase(std::remove_if(found.begin(), found.end(),
                             [&](const Hypothesis& other) { return !(other.log_odds > least); }),
              found.end());
  return found;
}

std::vector<Hypothesis> HypothesisSet::leaders(double margin) const {
  std::vector<Hypothesis> found = rivals(margin);
  found.insert(found.begin(), winner());
  return found;
}

bool HypothesisSet::has_leaders_among(const std::vector<Hypothesis>& known) const {
  const std::vector<Hypothesis> present = leaders(kSureLead);
  return std::all_of(present.begin(), present.end(), [&](const Hypothesis& leader) {
    return std::any_of(known.begin(), known.end(),
                       [&](const Hypothesis& old) { return same_answer(old.pose, leader.pose); });
  });
}

}  // namespace pcl::concave
